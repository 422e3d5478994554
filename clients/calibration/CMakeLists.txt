find_package(nanoflann REQUIRED)

sightline_library(sightline_calibration
  SOURCES
    alignment.cc
    calibrate.cc
    capture_rig.cc
    first_mount.cc
    levelling.cc
    moments.cc
    planar_search.cc
    registration.cc
    sensor_motion.cc
    surface_cloud.cc
    sweep_reader.cc
  PUBLIC sightline_core sightline_recordings
  PRIVATE sightline_ego sightline_sensors absl::flat_hash_map absl::flat_hash_set
          absl::inlined_vector Eigen3::Eigen nanoflann::nanoflann)

# Apart, so that the method does not need the client and its libraries.
sightline_library(sightline_calibration_picture
  SOURCES picture.cc
  PUBLIC sightline_calibration
  PRIVATE sightline_results)
