pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)

sightline_library(sightline_recordings
  SOURCES
    capture.cc
    csv_file.cc
    key_file.cc
    kitti_calibration.cc
    kitti_drive.cc
    kitti_sequence.cc
    manifest.cc
    open_recording.cc
    packet_folder.cc
    pcap_file.cc
    queued_recording.cc
    scan_folder.cc
    sensor_setup.cc
    sensor_survey.cc
    table.cc
    text_file.cc
    udp_extractor.cc
  PUBLIC sightline_core
  PRIVATE sightline_sensors absl::time PkgConfig::PCAP)

add_subdirectory(results)
