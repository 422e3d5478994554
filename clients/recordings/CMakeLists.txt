pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)

sightline_library(sightline_recordings
  SOURCES
    csv_file.cc
    key_file.cc
    kitti_calibration.cc
    kitti_drive.cc
    kitti_sequence.cc
    manifest.cc
    open_recording.cc
    packet_folder.cc
    pcap_file.cc
    scan_folder.cc
    table.cc
    text_file.cc
  PUBLIC sightline_core
  PRIVATE absl::time PkgConfig::PCAP)

add_subdirectory(results)
