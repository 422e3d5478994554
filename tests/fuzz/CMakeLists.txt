add_custom_target(fuzzers)

# sightline_fuzzer(NAME LIBRARIES...): NAME_fuzzer.cc, which defines LLVMFuzzerTestOneInput. Without
# SIGHTLINE_FUZZ it is compiled but not linked, so that it cannot fall behind.
function(sightline_fuzzer name)
  set(target ${name}_fuzzer)
  if(SIGHTLINE_FUZZ)
    add_executable(${target} ${target}.cc)
    target_link_options(${target} PRIVATE -fsanitize=fuzzer)
    set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzzers)
  else()
    add_library(${target} OBJECT ${target}.cc)
  endif()
  target_compile_options(${target} PRIVATE ${SIGHTLINE_WARNINGS})
  target_link_libraries(${target} PRIVATE ${ARGN})
  add_dependencies(fuzzers ${target})
endfunction()

sightline_library(sightline_sensor_checks
  SOURCES sensor_checks.cc
  PUBLIC sightline_made_sensors)

foreach(make hesai ouster robosense velodyne)
  sightline_fuzzer(${make}_calibration sightline_sensor_checks)
  sightline_fuzzer(${make}_packets sightline_sensor_checks)
endforeach()

sightline_library(sightline_reader_checks
  SOURCES reader_checks.cc
  PRIVATE sightline_made_recordings)

foreach(reader bin cloud_message mcap pcap pcapng pcd ply pose_file ros1_bag sqlite_bag)
  sightline_fuzzer(${reader} sightline_reader_checks)
endforeach()

sightline_fuzzer(compression sightline_compression sightline_made_sensors sightline_service
                 PkgConfig::ZSTD)
