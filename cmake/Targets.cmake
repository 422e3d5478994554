set(SIGHTLINE_WARNINGS -Wall -Wextra -Wshadow -Wno-sign-compare -Wno-missing-field-initializers)

# Everything that must be generated before clang-tidy can parse the sources.
add_custom_target(generated_sources)

# sightline_library(NAME SOURCES ... [PUBLIC ...] [PRIVATE ...]): one folder's library.
function(sightline_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(${name} STATIC ${ARG_SOURCES})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_compile_options(${name} PRIVATE ${SIGHTLINE_WARNINGS})
  target_link_libraries(${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  sightline_batch(${name})
endfunction()

set(SIGHTLINE_TEST_LISTINGS ${PROJECT_BINARY_DIR}/tests/sources)
file(REMOVE_RECURSE ${SIGHTLINE_TEST_LISTINGS})

# sightline_test(NAME SOURCES ... LIBRARIES ...): one folder's GoogleTest program.
function(sightline_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  # Test bodies are long and run once, so optimising them costs more than it gains.
  target_compile_options(${name} PRIVATE ${SIGHTLINE_WARNINGS} -O0)
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} GTest::gmock GTest::gtest_main)
  if(SIGHTLINE_SANITIZE STREQUAL "thread")
    target_link_libraries(${name} PRIVATE sightline_tsan_support)
  endif()
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  sightline_batch(${name})
  # For tools/test_targets.py, which finds the program of a test that has not been built yet.
  list(TRANSFORM ARG_SOURCES PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  list(JOIN ARG_SOURCES "\n" listing)
  file(WRITE ${SIGHTLINE_TEST_LISTINGS}/${name}.txt "${listing}\n")
  sightline_sanitizer_sets(${name} label)
  set(timeout_s 600)
  if(SIGHTLINE_SANITIZE)
    set(timeout_s 3600)
  endif()
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT ${timeout_s} LABELS ${label})
endfunction()

# sightline_python_test(NAME FILE [ARGUMENTS...]): a unittest program that may import the built
# Python package and tests/clients/python/harness.py.
function(sightline_python_test name file)
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/${file} ${ARGN})
  set(tests ${PROJECT_SOURCE_DIR}/tests/clients)
  set(environment SIGHTLINE_PROGRAM=$<TARGET_FILE:sightline>
                  PYTHONPATH=${PROJECT_BINARY_DIR}/python:${tests}/python:${tests}/cli)
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
endfunction()

# sightline_node_test(NAME FILE): a program for Node.js's test runner, with package.json's modules.
function(sightline_node_test name file)
  add_test(NAME ${name} COMMAND node ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  set_tests_properties(${name} PROPERTIES
    TIMEOUT 600 ENVIRONMENT SIGHTLINE_PROGRAM=$<TARGET_FILE:sightline>)
endfunction()
