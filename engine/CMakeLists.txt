# Loops vectorise only if the maths sets no errno and raises no trap. No multiply-add is fused, so
# that every processor computes the same bytes.
add_compile_options($<$<CONFIG:Release>:-O3> -fno-math-errno -fno-trapping-math -ffp-contract=off)
# Clang objects to what makes those loops vectorise in GCC: conditions joined by &, and its pragmas.
list(APPEND SIGHTLINE_WARNINGS -Wno-bitwise-instead-of-logical -Wno-unknown-pragmas)

add_subdirectory(core)
add_subdirectory(sensors)
add_subdirectory(frontend)
add_subdirectory(ego)
add_subdirectory(motion)
add_subdirectory(stationary)
add_subdirectory(movable)

find_path(CEREAL_INCLUDE_DIR cereal/cereal.hpp REQUIRED)

sightline_library(sightline_engine
  SOURCES
    corridor_reader.cc
    engine.cc
    engine_options.cc
    pipeline/engine_state.cc
    pipeline/input_check.cc
    pipeline/mount_keeper.cc
    pipeline/option_values.cc
    pipeline/pipeline.cc
    pipeline/profiles.cc
    pipeline/sensor_monitor.cc
    pipeline/sensor_rig.cc
    pipeline/workspace.cc
    pipeline/world_model.cc
  PUBLIC sightline_core
  PRIVATE sightline_ego sightline_frontend sightline_motion sightline_movable sightline_stationary)
target_include_directories(sightline_engine SYSTEM PRIVATE ${CEREAL_INCLUDE_DIR})
# These only call the stages.
target_compile_options(sightline_engine PRIVATE $<$<CONFIG:Release>:-O1>)
