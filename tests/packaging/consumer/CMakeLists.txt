# A user's project. The test copies it out of the checkout, and adds watch.cc from docs/api.md and
# process.cc from docs/installing.md.
cmake_minimum_required(VERSION 3.25)
project(Consumer LANGUAGES C CXX)

find_package(Sightline 0.1 REQUIRED)

add_executable(process process.cc)
target_link_libraries(process PRIVATE Sightline::engine)

add_executable(watch watch.cc)
target_link_libraries(watch PRIVATE Sightline::client)
