sightline_test(cli_test SOURCES pacer_test.cc LIBRARIES sightline_cli)

foreach(suite Commands Simulation RealDrive)
  add_test(NAME CommandLine.${suite}
    COMMAND /usr/bin/python3 ${CMAKE_CURRENT_SOURCE_DIR}/commands_test.py $<TARGET_FILE:sightline>
            ${suite})
  set_tests_properties(CommandLine.${suite} PROPERTIES
    TIMEOUT 600 SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
endforeach()

add_test(NAME CommandLine.Forward
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/forward_test.py $<TARGET_FILE:sightline>)
set_tests_properties(CommandLine.Forward PROPERTIES TIMEOUT 600)

add_test(NAME CommandLine.Outputs
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/outputs_test.py $<TARGET_FILE:sightline>)
set_tests_properties(CommandLine.Outputs PROPERTIES TIMEOUT 600)

add_test(NAME CommandLine.Paths
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/paths_test.py $<TARGET_FILE:sightline>)
set_tests_properties(CommandLine.Paths PROPERTIES TIMEOUT 600)

add_test(NAME CommandLine.Serve
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/serve_test.py $<TARGET_FILE:sightline>)
set_tests_properties(CommandLine.Serve PROPERTIES TIMEOUT 600)

add_test(NAME Docs.ListEveryOption
  COMMAND /usr/bin/python3 -B ${PROJECT_SOURCE_DIR}/tools/option_docs.py $<TARGET_FILE:sightline> --check)

sightline_node_test(CommandLine.Mcap mcap_test.js)
