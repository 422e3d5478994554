sightline_test(core_test SOURCES core_test.cc LIBRARIES sightline_core)
