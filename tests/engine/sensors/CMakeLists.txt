find_package(nlohmann_json REQUIRED)

sightline_test(sensors_test
  SOURCES
    calibration_test.cc
    cloud_organiser_test.cc
    every_model_test.cc
    geodetic_frame_test.cc
    hdl64e_decoder_test.cc
    helios_decoder_test.cc
    hesai_decoder_test.cc
    packet_assembler_test.cc
    real_capture_test.cc
    rough_stream_test.cc
    stream_faults_test.cc
    velodyne_calibration_test.cc
  LIBRARIES sightline_sensor_checks nlohmann_json::nlohmann_json)
