find_package(CURL REQUIRED)

sightline_test(service_test
  SOURCES bad_input_test.cc feed_test.cc operations_test.cc queues_test.cc scan_queue_test.cc
          server_fixture.cc sessions_test.cc simulation_test.cc tiles_test.cc
  LIBRARIES sightline_cli sightline_grpc sightline_service sightline_simulator CURL::libcurl)
