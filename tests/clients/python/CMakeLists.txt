add_custom_target(python_tests ALL)
add_dependencies(python_tests sightline_python)

foreach(name arrays example fleet grid link paths protocol rig security session)
  sightline_python_test(Python.${name} ${name}_test.py)
endforeach()
