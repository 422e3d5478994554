sightline_test(converter_test
  SOURCES convert_test.cc
  LIBRARIES sightline_converter sightline_made_sensors sightline_test_support)
