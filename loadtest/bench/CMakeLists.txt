find_package(benchmark REQUIRED)

sightline_library(sightline_bench_support
  SOURCES drive.cc stopwatch.cc
  PUBLIC sightline_engine sightline_recordings sightline_sensors benchmark::benchmark)

add_executable(sightline-bench main.cc)
target_compile_options(sightline-bench PRIVATE ${SIGHTLINE_WARNINGS})
target_link_libraries(sightline-bench PRIVATE sightline_bench_support sightline_proto
                      sightline_service sightline_simulator TBB::tbb)

# Only `./run bench` installs PCL and builds this.
add_executable(sightline-baseline EXCLUDE_FROM_ALL baseline_main.cc)
target_link_libraries(sightline-baseline PRIVATE sightline_bench_support)
pkg_check_modules(PCL QUIET IMPORTED_TARGET pcl_segmentation)
if(PCL_FOUND)
  # Debian's precompiled PCL is four times slower, and would flatter us.
  sightline_library(sightline_pcl_baseline SOURCES pcl_baseline.cc PRIVATE PkgConfig::PCL)
  set_target_properties(sightline_pcl_baseline PROPERTIES EXCLUDE_FROM_ALL ON)
  target_compile_options(sightline_pcl_baseline PRIVATE -O3 -march=native -DPCL_NO_PRECOMPILE -w)
  target_link_libraries(sightline-baseline PRIVATE sightline_pcl_baseline)
endif()

add_executable(codec_bench EXCLUDE_FROM_ALL codec_main.cc)
target_compile_options(codec_bench PRIVATE ${SIGHTLINE_WARNINGS} -O1)
target_link_libraries(codec_bench PRIVATE sightline_compression sightline_recordings
                                          sightline_sensors sightline_service absl::str_format)
