sightline_test(recordings_test
  SOURCES kitti_test.cc packet_folder_test.cc results/result_writer_test.cc text_file_test.cc
  LIBRARIES sightline_recordings sightline_results sightline_test_support PkgConfig::ZSTD png)
