sightline_library(sightline_relay SOURCES relay.cc PUBLIC sightline_net)

add_executable(sightline-relay relay_main.cc)
target_compile_options(sightline-relay PRIVATE ${SIGHTLINE_WARNINGS} -O0)
target_link_libraries(sightline-relay PRIVATE sightline_cli_program sightline_core sightline_relay
                                              sightline_stop_signal)
