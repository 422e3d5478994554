sightline_test(calibration_test
  SOURCES calibrate_test.cc capture_rig_test.cc
  LIBRARIES sightline_calibration sightline_made_recordings sightline_test_support)

add_test(NAME CommandLine.Calibrate
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/command_test.py $<TARGET_FILE:sightline>)
set_tests_properties(CommandLine.Calibrate PROPERTIES TIMEOUT 600)
