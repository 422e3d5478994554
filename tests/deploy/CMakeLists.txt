sightline_process_test(Deploy files_test.py Files Schemas)
sightline_process_test(Deploy monitoring_test.py Monitoring)
sightline_process_test(Deploy proxy_test.py Proxy)
