sightline_library(sightline_evaluation
  SOURCES
    clear_mot.cc
    driving_tasks.cc
    evaluation.cc
    matching.cc
    moving_objects.cc
    relevance.cc
    reported.cc
    simulated_truth.cc
    state_errors.cc
  PUBLIC sightline_core sightline_simulator)

add_subdirectory(files)
add_subdirectory(report)
