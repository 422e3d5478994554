sightline_library(sightline_simulator
  SOURCES
    avenue_scenes.cc
    body.cc
    course.cc
    emitter.cc
    forest_scene.cc
    ground.cc
    ouster_emitter.cc
    props.cc
    roadside.cc
    scenarios.cc
    scene.cc
    simulated_drive.cc
    town_scene.cc
    track_relief.cc
    traffic.cc
    velodyne_emitters.cc
    world.cc
  PUBLIC sightline_core)
# Dozens of tests wait for it. No multiply-add is fused, so that every processor casts the same rays.
target_compile_options(sightline_simulator PRIVATE
  $<$<CONFIG:Release>:-O3> -fno-math-errno -fno-trapping-math -ffp-contract=off)
