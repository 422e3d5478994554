sightline_library(sightline_motion
  SOURCES
    arrivals.cc
    consistency_grid.cc
    motion_classifier.cc
  PUBLIC sightline_core)
