sightline_library(sightline_core
  SOURCES
    frame/clusters.cc
    frame/ground_map.cc
    geometry.cc
    nearest_name.cc
    option.cc
    parallel.cc
    pose.cc
    pose_buffer.cc
    range_check.cc
    scan.cc
    simd.cc
  PUBLIC absl::function_ref absl::status absl::statusor absl::strings absl::str_format
  PRIVATE Eigen3::Eigen TBB::tbb)
