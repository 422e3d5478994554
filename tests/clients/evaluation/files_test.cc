#include <gmock/gmock.h>

#include "clients/evaluation/files/result_folder.h"
#include "clients/evaluation/files/truth_folder.h"
#include "clients/evaluation/report/report.h"
#include "tests/support/scratch_folder.h"

namespace sightline::eval {
namespace {

using testing::HasSubstr;

// These files are the format's first version, and must stay readable as they are.
void WriteTruthOfVersionOne(const test::ScratchFolder& folder) {
  folder.Write("truth/manifest.txt",
               "sightline_truth: 1\nvehicle_front_m: 3\nvehicle_rear_m: 1\nvehicle_width_m: 2\n"
               "vehicle_height_m: 2.5\n");
  folder.Write("truth/scans.csv",
               "scan,time,speed,x,y,z,qw,qx,qy,qz\n0,0.100000,8.0000,5,6,1.75,1,0,0,0\n");
  folder.Write("truth/actors.csv",
               "scan,id,class,x,y,yaw,length,width,vx,vy,points\n"
               "0,4,truck,20.0000,-3.0000,0.10000,9.0000,2.5000,7.0000,0.5000,321\n");
  folder.Write(
      "truth/lanes.csv",
      "lane,role,width,x,y\n0,oncoming,3.25,90.0000,4.0000\n0,oncoming,3.25,0.0000,4.0000\n");
}

TEST(TruthFolderTest, ReadsAndWritesTheFirstVersion) {
  const test::ScratchFolder folder;
  WriteTruthOfVersionOne(folder);
  const Truth truth = ReadTruth(folder.path()).value();
  EXPECT_EQ(truth.vehicle.front_m, 3);
  EXPECT_EQ(truth.scans.at(0).objects.at(0).object_class, ObjectClass::kTruck);
  EXPECT_EQ(truth.scans.at(0).objects.at(0).box.centre, (Vec2{20, -3}));
  EXPECT_EQ(truth.lanes.at(0).role, LaneRole::kOncoming);

  ASSERT_TRUE(WriteTruthFolder(truth, folder.path() / "copy").ok());
  for (const std::string name : {"manifest.txt", "scans.csv", "actors.csv", "lanes.csv"}) {
    EXPECT_EQ(folder.Read("copy/" + name), folder.Read("truth/" + name));
  }
}

TEST(TruthFolderTest, RefusesALaterVersionAndAnActorInNoScan) {
  const test::ScratchFolder folder;
  WriteTruthOfVersionOne(folder);
  folder.Write("truth/actors.csv", folder.Read("truth/actors.csv") + "1,4,car,0,0,0,4,2,0,0,9\n");
  EXPECT_THAT(ReadTruth(folder.path()).status().ToString(), HasSubstr("line 3: scan is \"1\""));
  folder.Write("truth/manifest.txt", "sightline_truth: 2\n");
  EXPECT_THAT(ReadTruth(folder.path()).status().ToString(), HasSubstr("has version 2"));
}

TEST(ResultFolderTest, ReadsWhatASpreadsheetSaved) {
  const test::ScratchFolder folder;
  folder.Write(
      "objects.csv",
      "\xEF\xBB\xBFRun 3;;\r\nID;Scan;Motion;x;y;z;yaw;length;width;vx;vy;Width Bounded;note\r\n"
      "7;2;\"Moving\";10,5;-3;0;0;4;2;1,25;0;1;\r\n");
  const Reported reported = ReadResultFolder(folder.path()).value();
  ASSERT_EQ(reported.scans.size(), 3);
  const ReportedObject& object = reported.scans[2].at(0);
  EXPECT_EQ(object.id, 7);
  EXPECT_EQ(object.motion, ObjectMotion::kMoving);
  EXPECT_EQ(object.box.centre, (Vec2{10.5, -3}));
  EXPECT_EQ(object.velocity_mps.x, 1.25);
  EXPECT_FALSE(object.length_bounded);
  EXPECT_TRUE(object.width_bounded);
}

TEST(ResultFolderTest, NamesWhatIsWrong) {
  const test::ScratchFolder folder;
  const auto error_of = [&](const std::string& text) {
    folder.Write("objects.csv", text);
    return ReadResultFolder(folder.path()).status().ToString();
  };
  const std::string header = "scan,id,motion,x,y,z,yaw,length,width,vx,vy\n";
  const std::string row = "0,1,moving,1,2,0,0,4,2,0,0\n";
  EXPECT_THAT(error_of("scan,id,motion,x,y,z,yaw,length,width\n"), HasSubstr("named vx, vy"));
  EXPECT_THAT(error_of(header + "0,1,moving,nan,2,0,0,4,2,0,0"), HasSubstr("line 2: x is \"nan\""));
  EXPECT_THAT(error_of(header + "0,1,moving,1,5,2,0,0,4,2,0,0"), HasSubstr("has 12 cells"));
  EXPECT_THAT(error_of(header + "0,1,moving,1,2"), HasSubstr("yaw is \"\""));
  EXPECT_THAT(error_of(header + row + row), HasSubstr("object 1 is in scan 0 twice"));
}

TEST(ReportTest, KeepsTheTitleText) {
  const std::string html = ToHtml({}, "<b>a & b</b>");
  EXPECT_THAT(html, HasSubstr("<h1>&lt;b&gt;a &amp; b&lt;/b&gt;</h1>"));
  EXPECT_THAT(html, testing::Not(HasSubstr("<b>")));
}

}  // namespace
}  // namespace sightline::eval
