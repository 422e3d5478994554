# Debian's Abseil, gRPC and TBB are not built with ThreadSanitizer, which therefore cannot see how
# they order threads, and would report nearly every access. This folder makes that order visible.
# In other builds it is compiled but not linked, so that it cannot fall behind.
add_library(sightline_tsan_support OBJECT abseil_mutex.cc abseil_status.cc grpc_order.cc tbb_order.cc)
target_compile_options(sightline_tsan_support PRIVATE ${SIGHTLINE_WARNINGS})
target_link_libraries(sightline_tsan_support
  PUBLIC absl::status absl::synchronization PkgConfig::GRPC TBB::tbb)

add_executable(planted_race planted_race.cc)
target_compile_options(planted_race PRIVATE ${SIGHTLINE_WARNINGS})
target_link_libraries(planted_race PRIVATE sightline_core absl::synchronization)
set_target_properties(planted_race PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

if(SIGHTLINE_SANITIZE STREQUAL "thread")
  target_include_directories(sightline_core BEFORE PRIVATE include)
  target_link_libraries(planted_race PRIVATE sightline_tsan_support)
  add_test(NAME ThreadSanitizer.AcceptsLockedWrites COMMAND planted_race locked)
  add_test(NAME ThreadSanitizer.FindsAPlantedRace COMMAND planted_race unlocked)
  set_tests_properties(ThreadSanitizer.FindsAPlantedRace PROPERTIES
    PASS_REGULAR_EXPRESSION "ThreadSanitizer: data race")
  sightline_sanitizer_sets(planted_race label)
  set_tests_properties(ThreadSanitizer.AcceptsLockedWrites ThreadSanitizer.FindsAPlantedRace
    PROPERTIES LABELS ${label} TIMEOUT 600)
endif()
