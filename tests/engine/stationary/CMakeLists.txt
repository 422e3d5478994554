sightline_test(stationary_test
  SOURCES corridor_test.cc grid_test.cc markings_test.cc
  LIBRARIES sightline_frontend sightline_stationary)

# Apart, so that the others need not build the whole engine and the simulator.
sightline_test(corridor_reader_test
  SOURCES corridor_reader_test.cc
  LIBRARIES sightline_test_support)
