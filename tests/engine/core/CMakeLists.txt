sightline_test(core_test SOURCES simd_test.cc core_test.cc LIBRARIES sightline_core)
