sightline_library(sightline_simulator
  SOURCES
    body.cc
    course.cc
    ground.cc
    ouster_emulator.cc
    props.cc
    scenarios.cc
    scene.cc
    scenes/avenue_scenes.cc
    scenes/bumper_scene.cc
    scenes/forest_scene.cc
    scenes/roadside.cc
    scenes/town_scene.cc
    scenes/traffic.cc
    sensor_emulator.cc
    sensor_player.cc
    simulated_drive.cc
    track_relief.cc
    velodyne_emulators.cc
    world.cc
  PUBLIC sightline_core)
# Dozens of tests wait for it. No multiply-add is fused, so that every processor casts the same rays.
target_compile_options(sightline_simulator PRIVATE
  $<$<CONFIG:Release>:-O3> -fno-math-errno -fno-trapping-math -ffp-contract=off)
