add_subdirectory(core)
add_subdirectory(movable)
add_subdirectory(odometry)
add_subdirectory(preprocessing)
add_subdirectory(sensors)
add_subdirectory(scenarios)
add_subdirectory(stationary)

sightline_test(engine_test
  SOURCES engine_test.cc same_bytes_test.cc wild_input_test.cc
  LIBRARIES sightline_engine sightline_sensors TBB::tbb)
