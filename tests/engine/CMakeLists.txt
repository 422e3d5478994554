add_subdirectory(sensors)
add_subdirectory(scenarios)
