# find_package(Sightline [COMPONENTS engine client]) defines Sightline::engine and Sightline::client.
# Only the named components' dependencies are looked for; without any, both are loaded.
include(CMakeFindDependencyMacro)

# Like find_dependency, for a library that has only a pkg-config file. Defines PkgConfig::PREFIX.
macro(_sightline_find_module prefix module)
  pkg_check_modules(${prefix} QUIET IMPORTED_TARGET ${module})
  if(NOT ${prefix}_FOUND)
    set(Sightline_NOT_FOUND_MESSAGE "Sightline needs ${module}, which pkg-config cannot find.")
    set(Sightline_FOUND FALSE)
    return()
  endif()
endmacro()

if(NOT Sightline_FIND_COMPONENTS)
  set(Sightline_FIND_COMPONENTS engine client)
endif()

find_dependency(absl)
find_dependency(PkgConfig)

foreach(_sightline_part IN LISTS Sightline_FIND_COMPONENTS)
  if(_sightline_part STREQUAL "engine")
    find_dependency(Eigen3 NO_MODULE)
    find_dependency(nlohmann_json)
    find_dependency(pugixml)
    find_dependency(TBB)
    find_dependency(yaml-cpp)
    _sightline_find_module(GeographicLib geographiclib)
  elseif(_sightline_part STREQUAL "client")
    find_dependency(Protobuf)
    _sightline_find_module(GRPC grpc++)
    _sightline_find_module(ZSTD libzstd)
  elseif(Sightline_FIND_REQUIRED_${_sightline_part})
    set(Sightline_NOT_FOUND_MESSAGE
        "Sightline has the components engine and client, but not ${_sightline_part}.")
    set(Sightline_FOUND FALSE)
    return()
  else()
    continue()
  endif()
  include(${CMAKE_CURRENT_LIST_DIR}/${_sightline_part}-targets.cmake)
  set(Sightline_${_sightline_part}_FOUND TRUE)
endforeach()
