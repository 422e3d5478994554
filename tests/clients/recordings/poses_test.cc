// Pose files, and the conventions of poses from any source.

#include <gmock/gmock.h>

#include <string>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "tests/clients/recordings/made_files.h"
#include "tests/clients/recordings/played.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::Pointwise;

const Pose kTruePose = {{30, 40, 2}, FromRollPitchYaw(0.1, -0.2, 0.7)};

// Fills in {xyz}, {qxyz} and {qw}.
std::string Filled(const std::string& pattern, const Pose& pose = kTruePose) {
  const auto& [p, q] = pose;
  const auto text = [](double value) { return absl::StrFormat("%.12f", value); };
  return absl::StrReplaceAll(pattern, {{"{xyz}", text(p.x) + "," + text(p.y) + "," + text(p.z)},
                                       {"{qxyz}", text(q.x) + "," + text(q.y) + "," + text(q.z)},
                                       {"{qw}", text(q.w)}});
}

class PosesTest : public ::testing::Test {
 protected:
  Played Play(const std::string& text, const char* convention = "", double scale = 1) const {
    return PlayAll(folder.Write("scan.pcd", Pcd("binary")),
                   {.pose_file = folder.Write("poses", text),
                    .pose_convention = PoseConvention::Parse(convention, scale).value()});
  }

  void ExpectTruePose(const std::string& text, const char* convention = "",
                      double scale = 1) const {
    const Played played = Play(text, convention, scale);
    ASSERT_EQ(played.poses.size(), 1) << text << played.error << played.warnings;
    EXPECT_EQ(played.poses[0].time, 5'500'000'000) << text;
    EXPECT_THAT(ToMatrix(played.poses[0].world_from_vehicle),
                Pointwise(DoubleNear(1e-5), ToMatrix(kTruePose)))
        << text;
  }

  ScratchFolder folder;
};

TEST_F(PosesTest, EachConventionIsUndone) {
  const std::string tum = "5.5,{xyz},{qxyz},{qw}";
  const Pose camera = FromMatrix({0, -1, 0, 0, 0, 0, -1, 0, 1, 0, 0, 0});
  ExpectTruePose(Filled(tum, {{40, 30, -2}, FromRollPitchYaw(0.1, 0.2, kPi / 2 - 0.7)}), "z-down");
  ExpectTruePose(Filled(tum, camera * kTruePose * Inverse(camera)), "camera");
  ExpectTruePose(Filled(tum, Inverse(kTruePose)), "inverse");
  ExpectTruePose(Filled(tum, {{30, 40, 2}, FromRollPitchYaw(0.1, -0.2, kPi / 2 - 0.7)}), "compass");
  ExpectTruePose(Filled(tum, {{3000, 4000, 200}, kTruePose.orientation}), "", 0.01);
  ExpectTruePose(Filled("5.5,{xyz},{qw},{qxyz}"), "w-first");
  ExpectTruePose(Filled("5.5,{xyz},{qw},{qxyz}", Inverse(kTruePose)), "inverse, W_first");
  ExpectTruePose(Filled("time,x,y,z,qx,qy,qz,qw\n5.5,{xyz},{qw},{qxyz}"), "w-first");
  ExpectTruePose(Filled("time,x,y,z,qw,qx,qy,qz\n5.5,{xyz},{qw},{qxyz}"), "w-first");
  ExpectTruePose("time,x,y,z,roll,pitch,yaw\n5.5,30,40,2,5.729578,-11.459156,49.892954",
                 "degrees,compass");
}

TEST_F(PosesTest, LongitudeAndLatitudeBecomeMetresFromTheFirstFix) {
  const Played played =
      Play("time,x,y,z,yaw\n-3,0,0,0,0\n-2,8,60,100,0\n-1,8.001,60.001,101,0", "lon-lat");
  ASSERT_EQ(played.poses.size(), 2) << played.error;
  const Vec3 position = played.poses[1].world_from_vehicle.position;
  EXPECT_LT(Norm(position - Vec3{55.8, 111.41, 1}), 0.01);
  EXPECT_THAT(played.warnings, HasSubstr("line 2: longitude and latitude are 0"));
}

TEST_F(PosesTest, AConventionThatCannotApplyIsRefused) {
  EXPECT_THAT(PoseConvention::Parse("ned").status().ToString(), HasSubstr("z-down, camera"));
  EXPECT_FALSE(PoseConvention::Parse("z-down,camera").ok());
  EXPECT_FALSE(PoseConvention::Parse("", 0).ok());
  EXPECT_THAT(Play("0 0 0 0 0 0 0 1", "degrees").error, HasSubstr("does not apply to quaternions"));
  EXPECT_THAT(Play("t,x,y,z,yaw\n0,0,0,0,0", "w-first").error, HasSubstr("does not apply"));
  EXPECT_THAT(PlayAll(folder.path() / "scan.pcd", {.pose_convention = {.inverse = true}}).warnings,
              HasSubstr("has no poses"));
}

TEST_F(PosesTest, AHeaderDecidesOrderAndUnits) {
  for (const char* text :
       {"#timestamp [ns],p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m],q_RS_w [],q_RS_x [],q_RS_y "
        "[],q_RS_z [],v_RS_R_x [m s^-1]\n5500000000,{xyz},{qw},{qxyz},9",
        "# Format: ts [s] px py pz qw qx qy qz\n5.5,{xyz},{qw},{qxyz}",
        "# time, position, quaternion (w x y z)\n5.5,{xyz},{qw},{qxyz}",
        "# raw xyz\n# converted from wxyz to xyzw\n5.5,{xyz},{qxyz},{qw}",
        "t,x,y,z,w,x,y,z\n5.5,{xyz},{qw},{qxyz}", "t,x,y,z,x,y,z,w\n5.5,{xyz},{qxyz},{qw}",
        "sec,nsec,posX,posY,posZ,quatX,quatY,quatZ,quatW\n5,500000000,{xyz},{qxyz},{qw}",
        "time,x,y,z,qx,qy,qz,qw\n1970-01-01T01:00:05.5+01:00,{xyz},{qxyz},{qw}",
        "time_ms,x [cm],y [cm],z "
        "(mm),roll,pitch,yaw_deg,yaw_rate\n5500,3000,4000,2000,0.1,-0.2,40.107046,3"}) {
    ExpectTruePose(Filled(text));
  }
}

TEST_F(PosesTest, AnExportOfRostopicIsTimedByItsHeaderIfThatHasAStamp) {
  std::string header = "%time,field.header.seq,field.header.stamp,field.header.frame_id";
  for (const char* name : {"position.x", "position.y", "position.z", "orientation.x",
                           "orientation.y", "orientation.z", "orientation.w"}) {
    header += absl::StrFormat(",field.pose.pose.%s", name);
  }
  header += ",field.twist.twist.linear.x\n";
  ExpectTruePose(Filled(header + "5600000000,1,5500000000,map,{xyz},{qxyz},{qw},3"));
  ExpectTruePose(Filled(header + "5500000000,1,0,,{xyz},{qxyz},{qw},3"));
}

TEST_F(PosesTest, AFileOfOtherLinesIsGivenUp) {
  std::string text;
  for (int i = 0; i < 2000; ++i) text += "0\n";
  EXPECT_THAT(Play(text).error, HasSubstr("gave up after 1001 lines"));
  EXPECT_THAT(Play(std::string(20'000, '0')).error, HasSubstr("over 16 KiB"));
}

TEST_F(PosesTest, ABagsPosesAreConvertedBeforeTfMovesThem) {
  const MessageMaker ros;
  const Played played = PlayAll(
      folder.Write("bag", Mcap({ros.Tf("/tf_static", 1, "base_link", "lidar", {1, 0, 2}),
                                ros.Odometry("/odom", 5, {100, 0, 0}), ros.Cloud("/points", 5),
                                ros.Odometry("/odom", 6, {200, 0, 0})})),
      {.vehicle = VehicleShape{.front_m = 0.4}, .pose_convention = {.scale = 0.5}});
  EXPECT_EQ(played.poses.at(1).world_from_vehicle.position, (Vec3{101, 0, 2}));
  EXPECT_EQ(played.info.vehicle.front_m, 0.4);
  EXPECT_TRUE(played.info.attitude_known && played.info.poses_of_sensor &&
              !played.info.mount_known);
  EXPECT_EQ(played.info.vehicle_from_sensor.position, (Vec3{1, 0, 2}));
}

}  // namespace
}  // namespace sightline::test
