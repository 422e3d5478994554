cmake_minimum_required(VERSION 3.25)
project(Sightline VERSION 0.1.0 LANGUAGES C CXX)

include(cmake/Toolchain.cmake)
include(cmake/Batches.cmake)
include(cmake/Sanitizers.cmake)
include(cmake/Targets.cmake)

find_package(absl REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(PkgConfig REQUIRED)
find_package(TBB REQUIRED)

add_subdirectory(engine)
add_subdirectory(proto)
add_subdirectory(net)
add_subdirectory(service)
add_subdirectory(clients)
add_subdirectory(loadtest)

# Optimising under ASan and UBSan is slow, and pays only where the tests spend their time.
if(SIGHTLINE_SANITIZE MATCHES "address" AND NOT SIGHTLINE_FUZZ)
  foreach(name cli client http net proto results service viewer)
    target_compile_options(sightline_${name} PRIVATE -O0)
  endforeach()
endif()

include(cmake/Install.cmake)
include(cmake/DebianPackage.cmake)

option(SIGHTLINE_TESTS "Build the tests" ON)
if(SIGHTLINE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
