find_package(CURL REQUIRED)

sightline_library(sightline_server_fixture
  SOURCES server_fixture.cc
  PUBLIC sightline_client sightline_relay sightline_service GTest::gmock
  PRIVATE sightline_net CURL::libcurl)

sightline_test(service_test
  SOURCES access_test.cc bad_input_test.cc budgets_test.cc burst_test.cc compression_test.cc
          config_file_test.cc continuity_test.cc freshness_test.cc
          core_spreader_test.cc feed_test.cc limits_test.cc metrics_test.cc operations_test.cc
          own_paths_test.cc queues_test.cc rig_test.cc scan_queue_test.cc sessions_test.cc
          tiles_test.cc timing_faults_test.cc turn_order_test.cc
  LIBRARIES sightline_compression sightline_grpc sightline_hostile_inputs sightline_sensors
            sightline_made_sensors sightline_scratch_folder
            sightline_server_fixture TBB::tbb)

# Apart, so that the others need not build the command line.
sightline_test(service_simulation_test
  SOURCES simulation_test.cc
  LIBRARIES sightline_cli sightline_server_fixture sightline_simulator)

# A program of its own, because it watches the process's memory.
sightline_test(service_churn_test SOURCES churn_test.cc LIBRARIES sightline_server_fixture)
# And this one replaces operator new.
sightline_test(service_failure_test SOURCES failure_test.cc LIBRARIES sightline_server_fixture)
