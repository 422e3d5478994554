sightline_test(scenarios_test
  SOURCES hazards_test.cc offroad_test.cc other_sensors_test.cc streets_test.cc tracking_test.cc
  LIBRARIES sightline_test_support)

sightline_test(expressway_test
  SOURCES expressway_test.cc
  LIBRARIES sightline_evaluation sightline_test_support)
