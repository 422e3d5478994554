# The package with its generated messages in build/python, for the tests and the type check.
add_custom_target(sightline_python
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${PROJECT_BINARY_DIR}/python
  COMMAND ${CMAKE_COMMAND} -E env --unset=PYTHONDONTWRITEBYTECODE
          /usr/bin/python3 -W ignore setup.py --quiet build_py
          --build-lib ${PROJECT_BINARY_DIR}/python
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMENT "Building the Python package")
