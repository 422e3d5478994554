sightline_library(sightline_converter
  SOURCES convert.cc pcd_writer.cc
  PUBLIC sightline_recordings
  PRIVATE sightline_sensors)
