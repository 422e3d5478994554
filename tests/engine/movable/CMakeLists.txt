sightline_test(movable_test
  SOURCES expressway_stages_test.cc motion_filter_test.cc tracker_test.cc
  LIBRARIES sightline_frontend sightline_movable)
