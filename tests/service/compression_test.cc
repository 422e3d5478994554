
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <random>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "clients/cpp/live_queue.h"
#include "engine/core/point_cloud.h"
#include "engine/sensors/packet_assembler.h"
#include "loadtest/network/relay.h"
#include "net/compression/cloud_codec.h"
#include "net/compression/packet_codec.h"
#include "service/session/input/packet_format.h"
#include "tests/service/server_fixture.h"
#include "tests/support/made_sensors.h"

namespace sightline::test {
namespace {

using net_internal::PacketCodec;

std::unique_ptr<PacketAssembler> AssemblerOf(const MadeSensor& sensor, double cut_rad = kPi) {
  return PacketAssembler::Create(sensor.model, sensor.Calibration(), {cut_rad}).value();
}

v1::PacketFormat FormatOf(const MadeSensor& sensor, double cut_rad = kPi) {
  return service_internal::DescribePackets(*AssemblerOf(sensor)->layout(), cut_rad);
}

v1::PacketBatch BatchOf(const MadeSensor& sensor, int first, int end) {
  v1::PacketBatch batch;
  for (int index = first; index < end; ++index) {
    v1::Packet& packet = *batch.add_packets();
    packet.set_payload(sensor.Packet(index, sensor.slices[0]));
    packet.set_arrival_time_ns(
        std::llround(1000 * (index + 1) * sensor.PacketUs(sensor.slices[0])));
  }
  return batch;
}

// Random bytes in every unit, so that ranges and intensities take all values.
v1::PacketBatch NoisyBatchOf(const MadeSensor& sensor) {
  const v1::PacketFormat format = FormatOf(sensor);
  size_t units_bytes = 0;
  for (const auto& field : format.fields()) units_bytes += format.units() * field.bytes();
  v1::PacketBatch batch = BatchOf(sensor, 0, 3);
  std::minstd_rand random(1);
  for (v1::Packet& packet : *batch.mutable_packets()) {
    for (size_t block = 0; block < format.blocks(); ++block) {
      const size_t at =
          format.first_block_at() + block * format.block_bytes() + format.first_unit_at();
      std::generate_n(packet.mutable_payload()->begin() + at, units_bytes,
                      [&] { return random() % 3 == 0 ? 0 : random() >> 8; });
    }
  }
  return batch;
}

v1::PacketBatch RoundTrip(const v1::PacketBatch& batch, bool compact, PacketCodec codec) {
  v1::CompressedPackets compressed;
  v1::PacketBatch restored;
  EXPECT_TRUE(codec.Encode(batch, compact, &compressed));
  EXPECT_EQ(codec.Decode(compressed, &restored), absl::OkStatus());
  return restored;
}

TEST(PacketCodecTest, LosslessGivesEverySensorsPacketsBackWithUnknownOnesInTheirPlaces) {
  for (const MadeSensor& sensor : MadeSensors()) {
    SCOPED_TRACE(std::string(sensor.model) + sensor.profile);
    ASSERT_TRUE(net_internal::IsValid(FormatOf(sensor)));
    v1::PacketBatch batch = NoisyBatchOf(sensor);
    batch.add_packets()->set_payload("$GPRMC");
    batch.mutable_packets()->SwapElements(1, 3);
    batch.add_packets()->set_arrival_time_ns(INT64_MIN);
    batch.mutable_packets(0)->set_arrival_time_ns(INT64_MAX);
    EXPECT_EQ(RoundTrip(batch, false, PacketCodec(FormatOf(sensor))).SerializeAsString(),
              batch.SerializeAsString());
  }
}

TEST(PacketCodecTest, CompactKeepsEverySensorsReturnsWithinACentimetre) {
  for (const MadeSensor& sensor : MadeSensors()) {
    SCOPED_TRACE(std::string(sensor.model) + sensor.profile);
    const v1::PacketBatch batch = NoisyBatchOf(sensor);
    const v1::PacketBatch restored = RoundTrip(batch, true, PacketCodec(FormatOf(sensor)));
    const auto decode = [&](const v1::PacketBatch& packets) {
      DecodedPacket decoded;
      EXPECT_EQ(CreatePacketDecoder(sensor.model, sensor.Calibration())
                    .value()
                    ->Decode(BytesOf(packets.packets(1).payload()), &decoded),
                absl::OkStatus());
      // Returns at the edge of the sensor's range may come or go, and two close echoes may merge.
      std::erase_if(decoded.returns, [](const LaserReturn& echo) {
        return Norm(Vec3{echo.x, echo.y, echo.z}) < 3;
      });
      return decoded.returns;
    };
    const std::vector<LaserReturn> compact = decode(restored);
    int compared = 0;
    for (const LaserReturn& echo : decode(batch)) {
      if (Norm(Vec3{echo.x, echo.y, echo.z}) < 3.1) continue;
      const bool kept = std::any_of(compact.begin(), compact.end(), [&](const LaserReturn& other) {
        return other.ring == echo.ring &&
               Norm(Vec3{other.x - echo.x, other.y - echo.y, other.z - echo.z}) <= 0.0102 &&
               std::abs(other.intensity - echo.intensity) <= 5;
      });
      EXPECT_TRUE(kept) << "return " << compared;
      ++compared;
    }
    EXPECT_GE(compared, sensor.rings * sensor.firings / 4);
  }
}

TEST(PacketCodecTest, RefusesCountsThatDoNotFitTheData) {
  const MadeSensor& sensor = MadeSensorNamed("VLP-16");
  PacketCodec codec(FormatOf(sensor));
  v1::CompressedPackets good;
  ASSERT_TRUE(codec.Encode(NoisyBatchOf(sensor), false, &good));
  const auto refusal = [&](const std::function<void(v1::CompressedPackets&)>& spoil) {
    v1::CompressedPackets bad = good;
    spoil(bad);
    v1::PacketBatch batch;
    return std::string(codec.Decode(bad, &batch).message());
  };
  using ::testing::HasSubstr;
  EXPECT_THAT(refusal([](auto& bad) { bad.set_packets(4); }), HasSubstr("does not fit"));
  EXPECT_THAT(refusal([](auto& bad) { bad.set_packets(UINT32_MAX); }), HasSubstr("expand to more"));
  EXPECT_THAT(refusal([](auto& bad) { bad.set_packet_bytes(1); }),
              HasSubstr("no packets of 1 bytes"));
  EXPECT_THAT(refusal([](auto& bad) { bad.add_other_places(0); }), HasSubstr("other_places"));
  EXPECT_THAT(refusal([](auto& bad) { bad.mutable_data()->pop_back(); }), HasSubstr("damaged"));
}

std::span<const CloudPoint> PointsIn(const v1::PointCloud& cloud) {
  return {reinterpret_cast<const CloudPoint*>(cloud.points().data()),
          cloud.points().size() / sizeof(CloudPoint)};
}

v1::PointCloud OddCloud(bool in_millimetres) {
  v1::PointCloud cloud = YardCloud(3).cloud();
  std::vector points(PointsIn(cloud).begin(), PointsIn(cloud).end());
  for (CloudPoint& point : points) {
    for (float* value : {&point.x, &point.y, &point.z})
      *value = in_millimetres ? std::round(1000.0 * *value) / 1000 : *value;
  }
  points[5] = {NAN, 1, -0.0F, NAN};
  points[6] = {INFINITY, 0, 1e30F, -1};
  points[7] = {};
  cloud.set_points(points.data(), points.size() * sizeof(CloudPoint));
  if (in_millimetres) cloud.clear_rings();
  return cloud;
}

TEST(CloudCodecTest, LosslessGivesTheSameBitsAndFindsMillimetres) {
  for (const bool in_millimetres : {false, true}) {
    const v1::PointCloud cloud = OddCloud(in_millimetres);
    v1::CompressedCloud compressed;
    v1::PointCloud restored;
    ASSERT_TRUE(net_internal::EncodeCloud(cloud, false, &compressed));
    ASSERT_EQ(net_internal::DecodeCloud(compressed, &restored), absl::OkStatus());
    EXPECT_EQ(restored.SerializeAsString(), cloud.SerializeAsString());
    EXPECT_EQ(compressed.position_divisor(), in_millimetres ? 1000 : 0);
  }
}

TEST(CloudCodecTest, PointTimesStayExactInBothForms) {
  v1::PointCloud cloud = OddCloud(false);
  std::vector<float> times_s(PointsIn(cloud).size());
  for (size_t i = 0; i < times_s.size(); ++i) times_s[i] = i == 9 ? NAN : 1e-6F * i;
  cloud.set_times(times_s.data(), times_s.size() * sizeof(float));
  for (const bool compact : {false, true}) {
    v1::CompressedCloud compressed;
    v1::PointCloud restored;
    ASSERT_TRUE(net_internal::EncodeCloud(cloud, compact, &compressed));
    EXPECT_EQ(compressed.cloud().times(), "");
    ASSERT_EQ(net_internal::DecodeCloud(compressed, &restored), absl::OkStatus());
    EXPECT_TRUE(restored.times() == cloud.times());
  }
  cloud.mutable_times()->pop_back();
  v1::CompressedCloud compressed;
  EXPECT_FALSE(net_internal::EncodeCloud(cloud, false, &compressed));
}

TEST(CloudCodecTest, CompactKeepsPointsWithinACentimetreAndInvalidOnesInvalid) {
  const v1::PointCloud cloud = OddCloud(false);
  v1::CompressedCloud compressed;
  v1::PointCloud restored;
  ASSERT_TRUE(net_internal::EncodeCloud(cloud, true, &compressed));
  ASSERT_EQ(net_internal::DecodeCloud(compressed, &restored), absl::OkStatus());
  EXPECT_EQ(restored.points().substr(5 * 16, 3 * 16), cloud.points().substr(5 * 16, 3 * 16));
  double worst_m = 0;
  for (size_t i = 8; i < PointsIn(cloud).size(); ++i) {
    const CloudPoint a = PointsIn(cloud)[i];
    const CloudPoint b = PointsIn(restored)[i];
    worst_m = std::max(worst_m, Norm(Vec3{a.x - b.x, a.y - b.y, a.z - b.z}));
  }
  EXPECT_LT(worst_m, 0.01);
  EXPECT_LT(8 * compressed.ByteSizeLong(), cloud.ByteSizeLong());
}

// The link has room only for a moment in every third turn.
TEST(LiveQueueTest, WhatIsSentOfAnySensorMakesWholeScans) {
  for (const MadeSensor& sensor : MadeSensors()) {
    SCOPED_TRACE(std::string(sensor.model) + sensor.profile);
    constexpr double kCutRad = 2;
    const auto assembler = AssemblerOf(sensor, kCutRad);
    client::internal::LiveQueue queue;
    queue.SetFormat(FormatOf(sensor, kCutRad));
    std::vector<size_t> returns;
    uint64_t left_out = 0;
    const int packets_per_turn = std::lround(1e5 / sensor.PacketUs(sensor.slices[0]));
    for (int index = 0; index < 8 * packets_per_turn; ++index) {
      v1::IngestRequest request;
      *request.mutable_packets() = BatchOf(sensor, index, index + 1);
      const client::internal::LiveQueue::Time now(
          std::chrono::nanoseconds(request.packets().packets(0).arrival_time_ns()));
      queue.Add(std::move(request), now, 0);
      for (bool has_room = index % (3 * packets_per_turn) == 0;
           const auto outgoing = queue.Take(has_room, now); has_room = false) {
        left_out += outgoing->request->scans_left_out();
        if (outgoing->request->scans_left_out() > 0) assembler->DiscardOpenTurns();
        for (const v1::Packet& packet : outgoing->request->packets().packets()) {
          ASSERT_EQ(assembler->Add(BytesOf(packet.payload()), packet.arrival_time_ns()),
                    absl::OkStatus());
        }
        for (Scan scan; assembler->TakeScan(&scan);) {
          EXPECT_EQ(scan.lost_packets, 0);
          if (left_out > 0) returns.push_back(scan.cell_of_input.size());
        }
      }
    }
    EXPECT_EQ(left_out, 4);
    ASSERT_EQ(returns.size(), 2);
    const double whole = 1e5 / sensor.firing_us * sensor.rings * sensor.slices[0];
    for (const size_t count : returns) EXPECT_NEAR(count, whole, 0.002 * whole);
  }
}

using CompressionTest = ServerTest;

TEST_F(CompressionTest, ALosslessReplayGivesTheSameResultsForFewerBytes) {
  const auto play = [&](v1::Compression compression, int64_t* bytes) {
    const auto relay = load::Relay::Start(server->address()).value();
    v1::OpenSession open = Opening("car");
    open.set_compression(compression);
    open.mutable_results()->mutable_topics()->RemoveLast();  // The figures hold timings.
    Vehicle vehicle(client::Client(relay->address()), open);
    vehicle.Stand(0, 3);
    std::string results;
    for (v1::ScanResult& result : vehicle.Finish().results) {
      result.mutable_header()->clear_epoch();
      results += result.SerializeAsString();
    }
    *bytes = relay->uplink_bytes();
    return results;
  };
  int64_t plain_bytes = 0;
  int64_t lossless_bytes = 0;
  EXPECT_EQ(play(v1::COMPRESSION_UNSPECIFIED, &plain_bytes),
            play(v1::COMPRESSION_LOSSLESS, &lossless_bytes));
  EXPECT_GT(plain_bytes, 3 * 16 * kYardPoints);
  EXPECT_LT(lossless_bytes, 0.8 * plain_bytes);
}

TEST_F(CompressionTest, DamagedDataCostsOnlyItself) {
  Vehicle vehicle(client, Opening("car"));
  v1::IngestRequest request;
  request.mutable_compressed_cloud()->set_data("no frame");
  vehicle.Send(request);
  request.mutable_compressed_packets();
  vehicle.Send(request);
  vehicle.Stand(0, 1);
  Vehicle::Received received = vehicle.Finish();
  EXPECT_THAT(ScanNumbers(received.results), ::testing::ElementsAre(1));
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_BAD_SCAN], IsWarning(1, "no Zstandard frame"));
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_BAD_PACKET], IsWarning(1, "packet format"));
}

}  // namespace
}  // namespace sightline::test
