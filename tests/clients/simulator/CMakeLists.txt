sightline_test(simulator_test
  SOURCES course_test.cc rig_test.cc scenarios_test.cc simulated_drive_test.cc
  LIBRARIES sightline_test_support)
