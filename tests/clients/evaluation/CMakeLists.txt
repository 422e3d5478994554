sightline_test(evaluation_test
  SOURCES evaluation_test.cc files_test.cc
  LIBRARIES sightline_evaluation_files sightline_evaluation_report sightline_test_support)

sightline_test(dense_traffic_test
  SOURCES dense_traffic_test.cc
  LIBRARIES sightline_evaluation sightline_test_support)
