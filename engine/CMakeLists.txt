# Loops vectorise only if the maths sets no errno and raises no trap. No multiply-add is fused, so
# that every processor computes the same bytes.
add_compile_options($<$<CONFIG:Release>:-O3> -fno-math-errno -fno-trapping-math -ffp-contract=off)
# Clang objects to what makes those loops vectorise in GCC: conditions joined by &, and its pragmas.
list(APPEND SIGHTLINE_WARNINGS -Wno-bitwise-instead-of-logical -Wno-unknown-pragmas)

add_subdirectory(core)
add_subdirectory(sensors)
add_subdirectory(preprocessing)
add_subdirectory(odometry)
add_subdirectory(stationary)
add_subdirectory(movable)

sightline_library(sightline_engine
  SOURCES engine.cc engine_options.cc input_check.cc profiles.cc workspace.cc
  PUBLIC sightline_core
  PRIVATE sightline_movable sightline_odometry sightline_preprocessing sightline_stationary)
