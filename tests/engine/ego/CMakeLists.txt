sightline_test(odometry_test
  SOURCES any_mount_test.cc odometry_test.cc pose_check_test.cc
  LIBRARIES sightline_test_support)
