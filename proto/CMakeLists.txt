find_package(Protobuf REQUIRED)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET GLOBAL libzstd)
find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)

# pkg-config takes a second to walk gRPC's dependencies, and pkg_check_modules asks it twenty times.
if(NOT GRPC_LINK_FLAGS)
  execute_process(COMMAND ${PKG_CONFIG_EXECUTABLE} --libs grpc++ OUTPUT_VARIABLE flags
                  COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(flags UNIX_COMMAND "${flags}")
  set(GRPC_LINK_FLAGS ${flags} CACHE INTERNAL "")
endif()
find_path(GRPC_INCLUDE_DIR grpcpp/grpcpp.h REQUIRED)
add_library(PkgConfig::GRPC INTERFACE IMPORTED GLOBAL)
target_include_directories(PkgConfig::GRPC INTERFACE ${GRPC_INCLUDE_DIR})
target_link_libraries(PkgConfig::GRPC INTERFACE ${GRPC_LINK_FLAGS})

set(out ${CMAKE_CURRENT_BINARY_DIR})
foreach(name compression corridors geometry grid input link objects perception results)
  list(APPEND protos ${CMAKE_CURRENT_SOURCE_DIR}/sightline/v1/${name}.proto)
  list(APPEND messages ${out}/sightline/v1/${name}.pb.cc ${out}/sightline/v1/${name}.pb.h)
endforeach()
set(stubs ${out}/sightline/v1/perception.grpc.pb.cc ${out}/sightline/v1/perception.grpc.pb.h)

add_custom_command(
  OUTPUT ${messages} ${stubs}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${out} ${protos}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --grpc_out=${out}
          --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN} sightline/v1/perception.proto
  DEPENDS ${protos}
  COMMENT "Generating sightline.v1")
add_custom_target(sightline_proto_sources DEPENDS ${messages} ${stubs})
add_dependencies(generated_sources sightline_proto_sources)

# The messages alone, for code that makes no calls.
add_library(sightline_proto STATIC ${messages})
add_dependencies(sightline_proto sightline_proto_sources)
target_include_directories(sightline_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
target_link_libraries(sightline_proto PUBLIC protobuf::libprotobuf)
target_compile_options(sightline_proto PRIVATE $<$<CONFIG:Release>:-O1>)

add_library(sightline_grpc STATIC ${stubs})
target_link_libraries(sightline_grpc PUBLIC sightline_proto PkgConfig::GRPC)
# The stubs only forward, and optimising them takes a quarter of a minute.
target_compile_options(sightline_grpc PRIVATE -O0)
