# Sanitized libraries would need the same flags in every program that links them.
if(NOT SIGHTLINE_SANITIZE)
  foreach(suite CMakePackage DebianPackage PythonPackage)
    sightline_python_test(Packaging.${suite} packaging_test.py ${suite})
    set_property(TEST Packaging.${suite} APPEND PROPERTY
      ENVIRONMENT SIGHTLINE_BUILD=${PROJECT_BINARY_DIR})
  endforeach()
endif()
