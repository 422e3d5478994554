sightline_test(load_test
  SOURCES packet_loop_test.cc report_test.cc
  LIBRARIES sightline_load sightline_sensors sightline_simulator)

# sightline_process_test(AREA SCRIPT SUITE...): a test for each suite of a script that uses harness.py.
function(sightline_process_test area script)
  foreach(suite ${ARGN})
    add_test(NAME ${area}.${suite}
      COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${suite})
    set_tests_properties(${area}.${suite} PROPERTIES
      TIMEOUT 600 SKIP_REGULAR_EXPRESSION "OK \\(skipped="
      ENVIRONMENT "SIGHTLINE_BIN=${PROJECT_BINARY_DIR}/bin;PYTHONPATH=${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
  endforeach()
endfunction()

sightline_process_test(Load generator_test.py Generator RealCaptures Overload)
set_tests_properties(Load.Overload PROPERTIES RUN_SERIAL ON)
