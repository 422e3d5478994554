find_package(nlohmann_json REQUIRED)

sightline_library(sightline_evaluation_report
  SOURCES html_report.cc json_report.cc plot.cc tables.cc
  PUBLIC sightline_evaluation
  PRIVATE nlohmann_json::nlohmann_json)
# Runs once, and is slow to optimise.
target_compile_options(sightline_evaluation_report PRIVATE -O0)
