find_package(PNG REQUIRED)
sightline_test(recordings_test
  SOURCES kitti_camera_test.cc kitti_test.cc packet_folder_test.cc text_file_test.cc
  LIBRARIES sightline_recordings sightline_test_support PNG::PNG)

find_package(BZip2 REQUIRED)
find_package(SQLite3 REQUIRED)
sightline_library(sightline_made_recordings
  SOURCES made_files.cc made_scans.cc played.cc
  PUBLIC sightline_recordings sightline_scratch_folder
  PRIVATE BZip2::BZip2 PkgConfig::DECOMPRESSORS SQLite::SQLite3)

sightline_test(readers_test
  SOURCES bags_test.cc cloud_files_test.cc poses_test.cc readers_test.cc rig_test.cc
  LIBRARIES sightline_made_recordings sightline_made_sensors)
