foreach(suite Layout Skips TestTargets Tidy)
  add_test(NAME Tools.${suite}
    COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/tools_test.py ${suite})
  set_tests_properties(Tools.${suite} PROPERTIES
    TIMEOUT 600 ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/tools)
endforeach()
