find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
find_package(yaml-cpp REQUIRED)
pkg_check_modules(GeographicLib REQUIRED IMPORTED_TARGET GLOBAL geographiclib)

sightline_library(sightline_sensors
  SOURCES
    beam.cc
    beam_bank.cc
    blind_sectors.cc
    cloud_organiser.cc
    clouds/elevation_bands.cc
    geodetic_frame.cc
    hesai/hesai_calibration.cc
    hesai/hesai_decoder.cc
    hesai/hesai_model.cc
    ouster/ouster_decoder.cc
    ouster/ouster_metadata.cc
    packet_assembler.cc
    packet_decoder.cc
    clouds/point_list.cc
    robosense/helios_calibration.cc
    robosense/helios_decoder.cc
    robosense/helios_packet.cc
    sensor_clock.cc
    sensor_identity.cc
    stream/mix_detector.cc
    stream/step_detector.cc
    turn_builder.cc
    turn_collector.cc
    velodyne/hdl64e_decoder.cc
    velodyne/velodyne_calibration.cc
    velodyne/velodyne_decoder.cc
    velodyne/velodyne_model.cc
    velodyne/velodyne_packet.cc
  PUBLIC sightline_core
  PRIVATE PkgConfig::GeographicLib nlohmann_json::nlohmann_json pugixml::pugixml yaml-cpp)
sightline_cold(hesai/hesai_calibration.cc ouster/ouster_metadata.cc robosense/helios_calibration.cc
               velodyne/velodyne_calibration.cc)
