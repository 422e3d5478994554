#include "engine/sensors/velodyne/velodyne_calibration.h"

#include <gmock/gmock.h>

#include "engine/core/geometry.h"

namespace sightline {
namespace {

using ::testing::HasSubstr;

TEST(VelodyneCalibrationTest, ReadsBothFormatsIntoSiUnits) {
  for (const char* text :
       {"\xEF\xBB\xBF<boost_serialization><DB><distLSB_>0.4</distLSB_><points_><count>2</count>"
        "<item><px><id_>1</id_><vertCorrection_>-9</vertCorrection_>"
        "<distCorrection_> 120,5 </distCorrection_></px></item>"
        "<item><px><id_>0</id_></px></item></points_></DB></boost_serialization>",
        "distance_resolution: 0.004\r\nlasers:\r\n- laser_id: 1\r\n  dist_correction: 1.205\r\n"
        "  vert_correction: -0.15707963\r\n- {laser_id: 0}"}) {
    const absl::StatusOr<VelodyneCalibration> calibration = ParseVelodyneCalibration(text);
    ASSERT_TRUE(calibration.ok()) << calibration.status();
    ASSERT_EQ(calibration->lasers.size(), 2);
    EXPECT_DOUBLE_EQ(calibration->range_unit_m, 0.004);
    EXPECT_NEAR(calibration->lasers[1].elevation_rad, Radians(-9), 1e-8);
    EXPECT_DOUBLE_EQ(calibration->lasers[1].range_correction_m, 1.205);
    EXPECT_EQ(calibration->lasers[1].rotation_rad, 0);
  }
}

TEST(VelodyneCalibrationTest, NamesTheLineAndTheCause) {
  const auto error = [](const char* text) {
    return ParseVelodyneCalibration(text).status().ToString();
  };
  EXPECT_THAT(error("<boost_serialization>\n<DB>\n<poi"), HasSubstr("line 3: the XML is broken"));
  EXPECT_THAT(error("lasers:\n- {laser_id: 0"), HasSubstr("the yaml is broken"));
  EXPECT_THAT(error("lasers:\n- rot_correction: x"), HasSubstr("line 2: rot_correction is \"x\""));
  EXPECT_THAT(error("lasers:\n- vert_correction: -24"), HasSubstr("must be from -1.5 to 1.5"));
  EXPECT_THAT(error("lasers:\n- vert_correction: nan"), HasSubstr("line 2"));
  EXPECT_THAT(error("lasers: [{laser_id: 1}]"), HasSubstr("laser 0 is missing"));
  EXPECT_THAT(error("lasers: [{laser_id: 0}, {laser_id: 0}]"), HasSubstr("listed twice"));
  EXPECT_THAT(error("lasers: [{laser_id: 0, rot_correction: 0,1}]"), HasSubstr("decimal comma"));
  EXPECT_THAT(error("hello"), HasSubstr("no lasers"));
}

}  // namespace
}  // namespace sightline
