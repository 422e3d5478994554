sightline_library(sightline_recordings
  SOURCES
    kitti_calibration.cc
    kitti_drive.cc
    kitti_sequence.cc
    open_recording.cc
    scan_folder.cc
    table.cc
    text_file.cc
  PUBLIC sightline_core
  PRIVATE absl::time)

add_subdirectory(results)
