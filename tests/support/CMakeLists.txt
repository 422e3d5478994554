sightline_library(sightline_scratch_folder SOURCES scratch_folder.cc)

# A library, so that it is optimised although the tests are not.
sightline_library(sightline_test_support
  SOURCES lane_hazards.cc mounted_street.cc probes.cc run_scene.cc
  PUBLIC sightline_scratch_folder sightline_engine sightline_sensors sightline_simulator
  PRIVATE Eigen3::Eigen GTest::gtest)

# Apart, so that fuzzers need not build the engine.
sightline_library(sightline_made_sensors SOURCES made_sensors.cc PUBLIC sightline_sensors)
