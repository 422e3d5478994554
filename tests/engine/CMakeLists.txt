add_subdirectory(core)
add_subdirectory(ego)
add_subdirectory(frontend)
add_subdirectory(motion)
add_subdirectory(movable)
add_subdirectory(scenarios)
add_subdirectory(sensors)
add_subdirectory(stationary)

sightline_test(engine_test
  SOURCES engine_test.cc same_bytes_test.cc saved_state_test.cc several_sensors_test.cc
          wild_input_test.cc
  LIBRARIES sightline_test_support Eigen3::Eigen TBB::tbb)
