sightline_test(stationary_test
  SOURCES beam_painter_test.cc corridor_test.cc grid_test.cc
  LIBRARIES sightline_stationary)
