find_package(pugixml REQUIRED)
find_package(yaml-cpp REQUIRED)
pkg_check_modules(GeographicLib REQUIRED IMPORTED_TARGET GLOBAL geographiclib)

sightline_library(sightline_sensors
  SOURCES
    cloud_organiser.cc
    geodetic_frame.cc
    hdl64e_decoder.cc
    hesai_model.cc
    packet_assembler.cc
    packet_decoder.cc
    sensor_identity.cc
    turn_builder.cc
    turn_collector.cc
    velodyne_beam.cc
    velodyne_calibration.cc
    velodyne_packet.cc
  PUBLIC sightline_core
  PRIVATE PkgConfig::GeographicLib pugixml::pugixml yaml-cpp)
