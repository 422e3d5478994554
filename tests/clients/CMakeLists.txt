add_subdirectory(cli)
add_subdirectory(cpp)
add_subdirectory(recordings)
add_subdirectory(simulator)
