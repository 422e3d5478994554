sightline_library(sightline_evaluation_files
  SOURCES kitti_labels.cc kitti_truth.cc result_folder.cc truth_folder.cc
  PUBLIC sightline_evaluation
  PRIVATE sightline_recordings sightline_sensors)
target_compile_options(sightline_evaluation_files PRIVATE $<$<CONFIG:Release>:-O1>)
