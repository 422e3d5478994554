sightline_test(scenarios_test
  SOURCES hazards_test.cc offroad_test.cc other_sensors_test.cc streets_test.cc tracking_test.cc
  LIBRARIES sightline_test_support)

sightline_test(lane_test
  SOURCES lane_hazards_test.cc roadside_test.cc
  LIBRARIES sightline_test_support)

sightline_test(rig_scenarios_test SOURCES rig_test.cc LIBRARIES sightline_test_support)

sightline_test(expressway_test
  SOURCES expressway_test.cc
  LIBRARIES sightline_evaluation sightline_test_support)

# Its Drive() would be ambiguous beside that of hazards_test.cc.
set_source_files_properties(offroad_test.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
