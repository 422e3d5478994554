#include "clients/converter/convert.h"

#include <gmock/gmock.h>

#include <cmath>
#include <deque>

#include "absl/strings/str_format.h"
#include "tests/support/made_sensors.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

struct [[gnu::packed]] Row {
  float x, y, z, intensity;
  uint16_t ring;
  float time_s;
};

class ConvertTest : public ::testing::Test, public Recording {
 protected:
  const RecordingInfo& info() const override { return description; }
  absl::StatusOr<bool> Next(Record* record) override {
    if (records.empty()) return false;
    *record = records.front();
    records.pop_front();
    return true;
  }

  void AddPackets(const MadeSensor& sensor, int first, int end) {
    description = {.sensor_model = sensor.model, .calibration = sensor.Calibration()};
    for (int index = first; index < end; ++index) {
      records.emplace_back(
          PacketBatch{{std::llround(1000 * index * sensor.PacketUs(1)), sensor.Packet(index, 1)}});
    }
  }

  absl::StatusOr<Conversion> Convert() {
    return ConvertToPcd(this, folder.path(),
                        [this](const std::string& message) { warnings.push_back(message); });
  }

  std::vector<Row> Read(int file) const {
    constexpr std::string_view kEndOfHeader = "DATA binary\n";
    const std::string bytes = folder.Read(absl::StrFormat("%06d.pcd", file));
    const std::string body = bytes.substr(bytes.find(kEndOfHeader) + kEndOfHeader.size());
    std::vector<Row> rows(body.size() / sizeof(Row));
    body.copy(reinterpret_cast<char*>(rows.data()), rows.size() * sizeof(Row));
    EXPECT_THAT(bytes, HasSubstr(absl::StrFormat("\nPOINTS %d\n", rows.size())));
    return rows;
  }

  RecordingInfo description;
  std::deque<Record> records;
  ScratchFolder folder;
  std::vector<std::string> warnings;
};

TEST_F(ConvertTest, CutsAVelodyneAtItsZeroAzimuthAndKeepsPartialTurns) {
  AddPackets(MadeSensorNamed("VLP-16"), 70, 160);
  records.emplace_back(PacketBatch{{0, "noise"}});
  const Conversion conversion = Convert().value();
  EXPECT_EQ(conversion.files, 3);
  EXPECT_EQ(conversion.points, 90 * 384);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("5 bytes")));
  const std::vector<Row> turn = Read(1);
  EXPECT_NEAR(std::atan2(turn.front().y, turn.front().x), 0, 1e-3);
  EXPECT_NEAR(turn.back().time_s, 0.1, 1e-4);
  EXPECT_NEAR(turn.back().intensity, 40, 0);
}

TEST_F(ConvertTest, WritesEachOusterFrameAsOneFile) {
  AddPackets(MadeSensorNamed("LEGACY"), 16, 16 + 64);
  EXPECT_EQ(Convert().value().files, 2);
  EXPECT_EQ(Read(0).size(), 512 * 16);
  EXPECT_EQ(int{Read(1).front().ring}, 15);
}

TEST_F(ConvertTest, WritesACloudWithoutItsInvalidPoints) {
  records.emplace_back(PointCloud{.end_time = kNsPerSecond / 10,
                                  .points = {{0, 5, 0, 1}, {NAN, 0, 0, 0}, {0, -5, 1, 0}},
                                  .rings = {7, 7, 9}});
  EXPECT_EQ(Convert().value().files, 1);
  const std::vector<Row> rows = Read(0);
  ASSERT_EQ(rows.size(), 2);
  EXPECT_NEAR(rows[0].intensity, 255, 0);
  EXPECT_EQ(int{rows[1].ring}, 9);
  EXPECT_NEAR(rows[1].time_s, 0.05, 0.002);
}

TEST_F(ConvertTest, ReplacesAllOfAnEarlierRunButNoOtherCloud) {
  const PointCloud cloud = {.points = {{0, 5, 0, 1}}};
  records.assign(3, cloud);
  ASSERT_EQ(Convert().value().files, 3);
  folder.Write("map.pcd", "the user's");
  records.assign(1, cloud);
  ASSERT_EQ(Convert().value().files, 1);
  EXPECT_THAT(ConvertedFilesIn(folder.path()), ElementsAre(folder.path() / "000000.pcd"));
  EXPECT_EQ(folder.Read("map.pcd"), "the user's");

  folder.Write("000007.pcd", "# .PCD v0.7");
  records.assign(1, cloud);
  EXPECT_THAT(Convert().status().ToString(), HasSubstr("000007.pcd: would be replaced"));
  EXPECT_EQ(ConvertedFilesIn(folder.path()).size(), 2);
}

TEST_F(ConvertTest, FailsWithoutPoints) {
  EXPECT_THAT(Convert().status().ToString(), HasSubstr("no points"));
  records.emplace_back(PointCloud());
  EXPECT_THAT(Convert().status().ToString(), HasSubstr("no points"));
}

}  // namespace
}  // namespace sightline::test
