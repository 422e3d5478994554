sightline_library(sightline_preprocessing
  SOURCES clusterer.cc compressor.cc consistency_grid.cc curb_detector.cc density_filter.cc
          ground_classifier.cc ground_surface.cc motion_classifier.cc placer.cc sight_history.cc
          raster_clusterer.cc region_grower.cc surface_line.cc terrain_classifier.cc
          track_claims.cc
  PUBLIC sightline_core)
