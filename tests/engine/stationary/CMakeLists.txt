sightline_test(stationary_test
  SOURCES corridor_test.cc grid_test.cc markings_test.cc
  LIBRARIES sightline_frontend sightline_stationary)
