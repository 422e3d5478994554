#include <zstd.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/check.h"
#include "engine/core/geometry.h"
#include "net/compression/cloud_codec.h"
#include "net/compression/packet_codec.h"
#include "service/session/input/packet_format.h"
#include "tests/support/made_sensors.h"

namespace sightline::test {
namespace {

std::vector<net_internal::PacketCodec> MakeCodecs() {
  std::vector<net_internal::PacketCodec> codecs;
  for (const MadeSensor& sensor : MadeSensors()) {
    const SensorLayout layout =
        CreatePacketDecoder(sensor.model, sensor.Calibration()).value()->layout();
    codecs.emplace_back(service_internal::DescribePackets(layout, kPi));
  }
  return codecs;
}

// The input is the frame's content, since a fuzzer would hardly get through Zstandard.
std::string FrameOf(std::string_view content) {
  std::string frame(ZSTD_compressBound(content.size()), '\0');
  frame.resize(ZSTD_compress(frame.data(), frame.size(), content.data(), content.size(), 1));
  return frame;
}

void CheckPackets(uint8_t choice, uint8_t count, bool compact, std::string_view content) {
  static std::vector<net_internal::PacketCodec>& codecs = *new std::vector(MakeCodecs());
  net_internal::PacketCodec& codec = codecs[choice % codecs.size()];
  v1::CompressedPackets compressed;
  compressed.set_compact(compact);
  compressed.set_packets(count % 4);
  compressed.set_packet_bytes(codec.format().sizes(0));
  compressed.set_data(FrameOf(content));
  v1::PacketBatch batch;
  codec.Decode(compressed, &batch).IgnoreError();
  if (compressed.ParseFromArray(content.data(), content.size()))
    codec.Decode(compressed, &batch).IgnoreError();

  std::string payload = codec.format().signature() + std::string(content);
  payload.resize(codec.format().sizes(0));
  batch.Clear();
  batch.add_packets()->set_payload(payload);
  v1::PacketBatch restored;
  SIGHTLINE_CHECK(codec.Encode(batch, compact, &compressed) &&
                  codec.Decode(compressed, &restored).ok());
  SIGHTLINE_CHECK(compact || restored.packets(0).payload() == payload);
}

void CheckCloud(uint8_t choice, uint8_t count, bool compact, std::string_view content) {
  v1::CompressedCloud compressed;
  compressed.set_compact(compact);
  compressed.set_points(count);
  compressed.set_has_rings(choice % 2 == 0);
  compressed.set_position_divisor(choice / 2);
  compressed.set_data(FrameOf(content));
  v1::PointCloud restored;
  net_internal::DecodeCloud(compressed, &restored).IgnoreError();

  v1::PointCloud cloud;
  cloud.set_points(std::string(content.substr(0, content.size() / 16 * 16)));
  if (!net_internal::EncodeCloud(cloud, compact, &compressed)) return;
  SIGHTLINE_CHECK(net_internal::DecodeCloud(compressed, &restored).ok());
  SIGHTLINE_CHECK(compact || restored.points() == cloud.points());
}

}  // namespace
}  // namespace sightline::test

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 3) return 0;
  const auto check = data[0] % 2 == 0 ? sightline::test::CheckPackets : sightline::test::CheckCloud;
  check(data[1], data[2], (data[0] & 2) != 0, {reinterpret_cast<const char*>(data) + 3, size - 3});
  return 0;
}
