#include <gmock/gmock.h>

#include <cstdint>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/cpp/live_queue.h"
#include "clients/cpp/rig.h"
#include "engine/core/pose.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

class SensorQueueTest : public ::testing::Test {
 protected:
  void AddCloud(int sensor) {
    v1::IngestRequest request;
    request.mutable_cloud()->set_sensor(sensor);
    request.mutable_cloud()->set_end_time_ns(now_ms);
    queue.Add(std::move(request), Now(), 0);
  }

  void AddPacket(int sensor) {
    v1::IngestRequest request;
    request.mutable_packets()->set_sensor(sensor);
    request.mutable_packets()->add_packets()->set_arrival_time_ns(now_ms * 1'000'000);
    queue.Add(std::move(request), Now(), 0);
  }

  void AddImage() {
    v1::IngestRequest request;
    request.mutable_image()->set_time_ns(now_ms);
    queue.Add(std::move(request), Now(), 0);
  }

  // Each as "SOURCE@TIME", and "-N" if N scans were left out before it.
  std::string TakeAll(bool link_has_room = true) {
    std::string taken;
    while (const auto outgoing = queue.Take(link_has_room, Now())) {
      const v1::IngestRequest& request = *outgoing->request;
      if (request.has_image()) absl::StrAppend(&taken, " image@", request.image().time_ns());
      if (request.has_packets()) absl::StrAppend(&taken, " packets", request.packets().sensor());
      if (request.has_cloud())
        absl::StrAppend(&taken, " ", request.cloud().sensor(), "@", request.cloud().end_time_ns());
      if (request.scans_left_out() > 0) absl::StrAppend(&taken, "-", request.scans_left_out());
    }
    return taken;
  }

  client::internal::LiveQueue::Time Now() const {
    return client::internal::LiveQueue::Time(std::chrono::milliseconds(now_ms));
  }

  client::internal::LiveQueue queue;
  int64_t now_ms = 0;
};

TEST_F(SensorQueueTest, EachSensorKeepsItsNewestScanAndImagesAreNotCounted) {
  for (now_ms = 0; now_ms <= 600; now_ms += 200) {
    if (now_ms <= 200) AddCloud(1);
    AddImage();
    AddCloud(0);
  }
  EXPECT_EQ(TakeAll(), " 1@200-1 image@600 0@600-3");
  EXPECT_EQ(queue.losses().scans, 4);
  EXPECT_FALSE(queue.congested() || queue.has_waiting_scan());
}

TEST_F(SensorQueueTest, SensorDataNeverPassEachOther) {
  AddPacket(0);
  EXPECT_EQ(TakeAll(), " packets0");
  AddPacket(0);
  AddPacket(1);
  AddPacket(0);
  EXPECT_EQ(TakeAll(/*link_has_room=*/false), " packets0");
  EXPECT_EQ(TakeAll(), " packets1 packets0");
}

TEST_F(SensorQueueTest, ALostCallCostsEachSensorItsBegunScan) {
  AddPacket(0);
  AddPacket(1);
  TakeAll();
  queue.OnDisconnected();
  now_ms = 300;
  AddPacket(0);
  EXPECT_EQ(TakeAll(), " packets0-1");
  EXPECT_FALSE(queue.congested());
  AddPacket(1);
  EXPECT_EQ(TakeAll(), " packets1-1");
}

TEST(ReadRigTest, GivesTheOpeningOfASession) {
  const ScratchFolder folder;
  const std::string path = folder.Write("rig.yaml", R"(
vehicle: {front_m: 4, rear_m: 1, width_m: 2, height_m: 3}
sensors:
  - name: roof
  - {model: XT32, calibration: left.csv, mount: [1, 2, 3, 0.3, -0.5, 2]})");
  EXPECT_THAT(client::ReadRig(path).status().ToString(),
              testing::HasSubstr("rig.yaml:5: calibration: "));
  folder.Write("left.csv", "angles");
  const v1::OpenSession open = client::ReadRig(path).value();
  EXPECT_EQ(open.vehicle().height_m(), 3);
  EXPECT_TRUE(open.poses_of_sensor());
  ASSERT_EQ(open.sensors_size(), 2);
  EXPECT_FALSE(open.sensors(0).has_vehicle_from_sensor());
  const v1::Sensor& left = open.sensors(1);
  EXPECT_EQ(left.name() + " " + left.model() + " " + left.calibration(), "lidar1 XT32 angles");
  EXPECT_EQ(left.vehicle_from_sensor().position_m().y(), 2);
  const v1::Quaternion& got = left.vehicle_from_sensor().orientation();
  const Quaternion wanted = FromRollPitchYaw(0.3, -0.5, 2);
  EXPECT_NEAR(got.w() * wanted.w + got.x() * wanted.x + got.y() * wanted.y + got.z() * wanted.z, 1,
              1e-12);
}

}  // namespace
}  // namespace sightline::test
