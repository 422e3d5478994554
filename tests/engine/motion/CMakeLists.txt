sightline_test(motion_test
  SOURCES consistency_grid_test.cc
  LIBRARIES sightline_frontend sightline_motion)
