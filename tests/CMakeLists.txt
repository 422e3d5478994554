find_package(GTest REQUIRED)
include(GoogleTest)

add_subdirectory(support)
add_subdirectory(fuzz)
add_subdirectory(engine)
add_subdirectory(service)
add_subdirectory(clients)
add_subdirectory(real_data)
