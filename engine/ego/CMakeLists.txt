sightline_library(sightline_ego
  SOURCES
    landmark_matcher.cc
    landmarks.cc
    map_aligner.cc
    mount_estimator.cc
    odometry.cc
    surface_map.cc
  PUBLIC sightline_core
  PRIVATE Eigen3::Eigen)
