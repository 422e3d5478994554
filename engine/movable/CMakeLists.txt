sightline_library(sightline_movable
  SOURCES box_measurement.cc hypothesis_builder.cc life_cycle.cc motion_filter.cc motion_models.cc
          object_classifier.cc occlusion.cc shape_fit.cc track.cc track_output.cc tracker.cc
  PUBLIC sightline_core Eigen3::Eigen)
