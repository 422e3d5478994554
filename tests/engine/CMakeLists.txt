add_subdirectory(sensors)
