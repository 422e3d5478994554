# Unity builds. Parsing the headers of the standard library, Abseil, Protobuf and GoogleTest costs
# more than compiling a typical source, so a target's sources are compiled as one translation unit,
# a batch. CMake's own UNITY_BUILD names the sources by absolute paths, which keeps checkouts from
# sharing ccache's entries, and cannot batch sources that have options of their own.
#
# These properties of a source decide its batch:
#   COMPILE_OPTIONS, COMPILE_DEFINITIONS  Only sources with equal values share a batch.
#   UNITY_GROUP                           The same, to split a batch that has grown too large.
#   SKIP_UNITY_BUILD_INCLUSION            The source is compiled alone.

set(SIGHTLINE_UNBATCHED "" CACHE STRING
    "Sources whose paths match this regular expression are compiled alone; . matches all")

# GCC takes the sources of a batch for headers, where a member of a file-local type would be a fault.
set(SIGHTLINE_BATCH_PREAMBLE [[
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wsubobject-linkage"
#endif
]])

# sightline_batch(TARGET): batches the target's sources once its CMakeLists.txt has been read.
function(sightline_batch target)
  cmake_language(EVAL CODE "cmake_language(DEFER CALL _sightline_make_batches ${target})")
endfunction()

function(_sightline_make_batches target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cc$")
  set(keys)
  foreach(source IN LISTS sources)
    get_source_file_property(path ${source} LOCATION)
    get_source_file_property(alone ${source} SKIP_UNITY_BUILD_INCLUSION)
    get_source_file_property(generated ${source} GENERATED)
    if(generated)
      file(RELATIVE_PATH path ${CMAKE_CURRENT_BINARY_DIR} ${path})
    else()
      file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${path})
    endif()
    if(alone OR (SIGHTLINE_UNBATCHED AND path MATCHES "${SIGHTLINE_UNBATCHED}"))
      continue()
    endif()
    set(key)
    foreach(property COMPILE_OPTIONS COMPILE_DEFINITIONS UNITY_GROUP)
      get_source_file_property(value ${source} ${property})
      string(APPEND key "${value} ")
    endforeach()
    string(MD5 key "${key}")
    list(APPEND keys ${key})
    list(APPEND sources_${key} ${source})
    string(APPEND text_${key} "#include \"${path}\"  // NOLINT(bugprone-suspicious-include)\n")
  endforeach()

  list(REMOVE_DUPLICATES keys)
  set(number 0)
  foreach(key IN LISTS keys)
    list(LENGTH sources_${key} count)
    if(count EQUAL 1)
      continue()
    endif()
    math(EXPR number "${number} + 1")
    set(batch ${CMAKE_CURRENT_BINARY_DIR}/${target}_${number}.batch.cc)
    file(CONFIGURE OUTPUT ${batch} CONTENT "${SIGHTLINE_BATCH_PREAMBLE}${text_${key}}")
    target_sources(${target} PRIVATE ${batch})
    list(GET sources_${key} 0 first)
    foreach(property COMPILE_OPTIONS COMPILE_DEFINITIONS)
      get_property(value SOURCE ${first} PROPERTY ${property})
      set_property(SOURCE ${batch} PROPERTY ${property} ${value})
    endforeach()
    set_source_files_properties(${sources_${key}} PROPERTIES HEADER_FILE_ONLY ON)
  endforeach()
endfunction()

# sightline_cold(SOURCES...): sources that run once a process or a session, and not for each packet,
# point or result. They are optimised less, which saves about a third of their time to compile.
function(sightline_cold)
  set_property(SOURCE ${ARGN} APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
endfunction()
