set(suites Contract Files PythonClient)
# Sanitized libraries would need the same flags in every program that links them.
if(NOT SIGHTLINE_SANITIZE)
  list(APPEND suites CppExamples)
endif()
foreach(suite ${suites})
  sightline_python_test(Compatibility.${suite} compatibility_test.py ${suite})
  set_property(TEST Compatibility.${suite} APPEND PROPERTY
    ENVIRONMENT SIGHTLINE_BUILD=${PROJECT_BINARY_DIR})
endforeach()
