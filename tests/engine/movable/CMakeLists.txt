sightline_test(movable_test
  SOURCES motion_filter_test.cc tracker_test.cc
  LIBRARIES sightline_movable)
