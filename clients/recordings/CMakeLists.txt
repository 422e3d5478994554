find_package(BZip2 REQUIRED)
find_package(PNG REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(yaml-cpp REQUIRED)
pkg_check_modules(DECOMPRESSORS REQUIRED IMPORTED_TARGET GLOBAL liblz4 liblzf libzstd)
pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)

sightline_library(sightline_recordings
  SOURCES
    clouds/bin_file.cc
    clouds/cloud_converter.cc
    clouds/cloud_files.cc
    clouds/cloud_origin.cc
    clouds/cloud_recording.cc
    clouds/name_times.cc
    clouds/pcd_header.cc
    clouds/ply_header.cc
    clouds/point_file.cc
    clouds/point_rings.cc
    clouds/point_table.cc
    clouds/point_times.cc
    clouds/scan_beat.cc
    clouds/turn_fit.cc
    clouds/turn_joiner.cc
    kitti/kitti_calibration.cc
    kitti/kitti_camera.cc
    kitti/kitti_drive.cc
    kitti/kitti_sequence.cc
    open_recording.cc
    overrides.cc
    packets/capture.cc
    packets/manifest.cc
    packets/packet_folder.cc
    packets/pcap_file.cc
    packets/pcapng_file.cc
    packets/sensor_setup.cc
    packets/sensor_survey.cc
    packets/udp_extractor.cc
    poses/pose_columns.cc
    poses/pose_convention.cc
    poses/pose_file.cc
    poses/pose_lines.cc
    queued_recording.cc
    rig/merged_recording.cc
    rig/rig_file.cc
    rig/rig_recording.cc
    ros/bag.cc
    ros/bag_parts.cc
    ros/bag_recording.cc
    ros/bag_sensors.cc
    ros/bag_survey.cc
    ros/chunked_bag.cc
    ros/decompress.cc
    ros/frame_tree.cc
    ros/mcap_file.cc
    ros/messages.cc
    ros/pose_chain.cc
    ros/pose_plan.cc
    ros/record_file.cc
    ros/ros1_bag.cc
    ros/sqlite_bag.cc
    ros/unpacked_file.cc
    scan_folder.cc
    text/csv_file.cc
    text/key_file.cc
    text/table.cc
    text/text_file.cc
    unread_formats.cc
  PUBLIC sightline_core sightline_rig
  PRIVATE sightline_sensors absl::time BZip2::BZip2 PkgConfig::DECOMPRESSORS PkgConfig::PCAP
          PkgConfig::RE2 PNG::PNG SQLite::SQLite3 yaml-cpp)
