sightline_test(stationary_test
  SOURCES corridor_test.cc grid_test.cc
  LIBRARIES sightline_stationary)
