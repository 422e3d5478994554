# The test programs that `./run sanitize` builds and runs. Each set is a target SET_tests, and is
# named in its tests' label. CI runs the quick sets, without the tests in
# tests/slow_under_sanitizers.txt.
foreach(set all_address quick_address all_thread quick_thread)
  add_custom_target(${set}_tests)
endforeach()

# sightline_sanitizer_sets(PROGRAM RESULT): adds the program to its sets, and names them in RESULT.
function(sightline_sanitizer_sets program result)
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set(sets)
  if(folder MATCHES "^tests/(engine|service)(/|$)")
    list(APPEND sets all_address)
    # Each test of these drives through whole scenes, or opens thousands of calls.
    if(NOT folder MATCHES "/scenarios" AND NOT program MATCHES "^service_(churn|simulation)_test$")
      list(APPEND sets quick_address)
    endif()
  endif()
  if(program MATCHES "^(service_test|planted_race)$")
    list(APPEND sets all_thread quick_thread)
  endif()
  foreach(set ${sets})
    add_dependencies(${set}_tests ${program})
  endforeach()
  # One label, because gtest_discover_tests cannot pass on a list.
  list(JOIN sets "+" label)
  set(${result} "sanitize+${label}" PARENT_SCOPE)
endfunction()
