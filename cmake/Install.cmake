# What `cmake --install` puts where. Components: program, development, and service, which writes
# outside the prefix and so is installed only when named.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS sightline COMPONENT program)
install(DIRECTORY proto/sightline DESTINATION ${CMAKE_INSTALL_DATADIR}/sightline/proto
        COMPONENT program FILES_MATCHING PATTERN *.proto)
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/sightline COMPONENT program)

install(FILES deploy/systemd/sightline.service DESTINATION /lib/systemd/system
        COMPONENT service EXCLUDE_FROM_ALL)
install(FILES deploy/systemd/sightline.yaml DESTINATION /etc/sightline
        COMPONENT service EXCLUDE_FROM_ALL)

# Headers keep their paths from the checkout, under a folder of their own.
set(header_dir ${CMAKE_INSTALL_INCLUDEDIR}/sightline)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/Sightline)

install(DIRECTORY engine ${PROJECT_BINARY_DIR}/proto/sightline DESTINATION ${header_dir}
        COMPONENT development FILES_MATCHING PATTERN *.h)
install(DIRECTORY clients/cpp DESTINATION ${header_dir}/clients
        COMPONENT development FILES_MATCHING PATTERN *.h)

# sightline_export(PART NAMES...): each library sightline_NAME becomes Sightline::NAME, in the
# component PART of the CMake package.
function(sightline_export part)
  foreach(name ${ARGN})
    set_target_properties(sightline_${name} PROPERTIES EXPORT_NAME ${name})
    target_compile_features(sightline_${name} INTERFACE $<INSTALL_INTERFACE:cxx_std_20>)
    install(TARGETS sightline_${name} EXPORT ${part}
            ARCHIVE COMPONENT development INCLUDES DESTINATION ${header_dir})
  endforeach()
  install(EXPORT ${part} NAMESPACE Sightline:: DESTINATION ${package_dir} FILE ${part}-targets.cmake
          COMPONENT development)
endfunction()

sightline_export(engine core ego engine frontend motion movable sensors stationary)
sightline_export(client client compression grpc net proto rig)
# The engine takes scans, and only the sensors library makes them.
target_link_libraries(sightline_engine INTERFACE $<INSTALL_INTERFACE:Sightline::sensors>)

write_basic_package_version_file(SightlineConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/SightlineConfig.cmake ${PROJECT_BINARY_DIR}/SightlineConfigVersion.cmake
        DESTINATION ${package_dir} COMPONENT development)
