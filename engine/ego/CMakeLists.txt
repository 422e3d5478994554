sightline_library(sightline_ego
  SOURCES
    alignment_check.cc
    ground_search.cc
    landmark_matcher.cc
    landmarks.cc
    map_aligner.cc
    mount_estimator.cc
    odometry.cc
    pose_check.cc
    pose_diagnosis.cc
    surface_map.cc
  PUBLIC sightline_core
  PRIVATE Eigen3::Eigen)
