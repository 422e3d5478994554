#include "engine/sensors/geodetic_frame.h"

#include <gmock/gmock.h>

namespace sightline {
namespace {

TEST(GeodeticFrameTest, IsEastNorthUpAtTheFirstPose) {
  GeodeticFrame frame;
  const TimedPose first =
      *frame.ToLocal({.time = 5, .longitude_deg = 8, .height_m = 10, .yaw_rad = 1});
  EXPECT_EQ(first.time, 5);
  EXPECT_NEAR(Norm(first.world_from_vehicle.position), 0, 1e-9);
  EXPECT_NEAR(Heading(first.world_from_vehicle), 1, 1e-12);

  // At the equator a degree is 111,319 m to the east and 110,574 m to the north.
  const Vec3 next = frame.ToLocal({0, 0.001, 8.002, 13})->world_from_vehicle.position;
  EXPECT_NEAR(next.x, 222.639, 0.002);
  EXPECT_NEAR(next.y, 110.574, 0.002);
  EXPECT_NEAR(next.z, 3, 0.01);
}

TEST(GeodeticFrameTest, TurnsTheAttitudeWithTheMeridians) {
  GeodeticFrame frame;
  ASSERT_TRUE(frame.ToLocal({0, 60, 8}).ok());
  const Pose far_east = frame.ToLocal({0, 60, 9})->world_from_vehicle;
  EXPECT_NEAR(Heading(far_east), Radians(1) * std::sin(Radians(60)), 1e-5);
  EXPECT_NEAR(Rotate(far_east.orientation, {1, 0, 0}).z, -Radians(1) * std::cos(Radians(60)), 1e-5);
}

TEST(GeodeticFrameTest, TakesNoInvalidPoseForItsOrigin) {
  GeodeticFrame frame;
  EXPECT_THAT(frame.ToLocal({0, 91}).status().ToString(), ::testing::HasSubstr("latitude_deg"));
  EXPECT_THAT(frame.ToLocal({.yaw_rad = NAN}).status().ToString(), ::testing::HasSubstr("yaw_rad"));
  EXPECT_FALSE(frame.origin().has_value());
}

TEST(GeodeticFrameTest, RefusesTheZerosOfAReceiverWithoutAFix) {
  GeodeticFrame frame;
  EXPECT_THAT(frame.ToLocal({.height_m = -17}).status().ToString(), ::testing::HasSubstr("no fix"));
  const Pose first = frame.ToLocal({0, 49, 8})->world_from_vehicle;
  EXPECT_NEAR(Norm(first.position), 0, 1e-6);
  EXPECT_NEAR(Rotate(first.orientation, {0, 0, 1}).z, 1, 1e-12);
  EXPECT_FALSE(frame.ToLocal({}).ok());
}

}  // namespace
}  // namespace sightline
