// codec_bench RECORDING [CALIBRATION]: prints the gain and the time of each compression, for a
// recording's packets or clouds in the batches that `replay` sends.

#include <algorithm>
#include <array>
#include <chrono>
#include <iostream>
#include <optional>
#include <string>
#include <variant>

#include "absl/strings/str_format.h"
#include "clients/recordings/open_recording.h"
#include "engine/sensors/packet_assembler.h"
#include "net/compression/cloud_codec.h"
#include "net/compression/packet_codec.h"
#include "service/session/input/packet_format.h"

namespace sightline {
namespace {
struct Totals {
  double plain_bytes = 0;
  double compressed_bytes = 0;
  double encode_ms = 0;
  double decode_ms = 0;
};

// The least of several runs.
template <typename Work>
double Milliseconds(Work work) {
  std::chrono::duration<double, std::milli> least = std::chrono::hours(1);
  for (int run = 0; run < 5; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    least = std::min<decltype(least)>(least, std::chrono::steady_clock::now() - start);
  }
  return least.count();
}

template <typename Compressed, typename Plain, typename Encode, typename Decode>
void Measure(const Plain& plain, Encode encode, Decode decode, Totals* totals) {
  Compressed compressed;
  Plain restored;
  bool encoded = false;
  totals->encode_ms += Milliseconds([&] { encoded = encode(&compressed); });
  if (encoded)
    totals->decode_ms += Milliseconds([&] { decode(compressed, &restored).IgnoreError(); });
  totals->plain_bytes += plain.ByteSizeLong();
  totals->compressed_bytes += encoded ? compressed.ByteSizeLong() : plain.ByteSizeLong();
}

void MeasurePackets(const PacketBatch& packets, bool compact, net_internal::PacketCodec* codec,
                    Totals* totals) {
  v1::PacketBatch batch;
  for (const Packet& packet : packets) {
    batch.add_packets()->set_arrival_time_ns(packet.arrival_time);
    batch.mutable_packets()->rbegin()->set_payload(packet.payload);
  }
  Measure<v1::CompressedPackets>(
      batch, [&](auto* out) { return codec->Encode(batch, compact, out); },
      [&](const auto& in, auto* out) { return codec->Decode(in, out); }, totals);
}

void MeasureCloud(const PointCloud& points, bool compact, Totals* totals) {
  v1::PointCloud cloud;
  cloud.set_points(points.points.data(), points.points.size() * sizeof(CloudPoint));
  cloud.set_rings(points.rings.data(), points.rings.size());
  Measure<v1::CompressedCloud>(
      cloud, [&](auto* out) { return net_internal::EncodeCloud(cloud, compact, out); },
      net_internal::DecodeCloud, totals);
}

absl::Status Run(const std::string& path, const std::string& calibration) {
  constexpr double kHdl64eScanBytes = 424'000;
  const auto recording = OpenRecording(path, {.calibration_file = calibration});
  if (!recording.ok()) return recording.status();
  const RecordingInfo& info = (*recording)->info();
  const auto assembler = PacketAssembler::Create(info.sensor_model, info.calibration);
  if (!assembler.ok()) return assembler.status();
  std::optional<net_internal::PacketCodec> codec;
  if (const SensorLayout* layout = (*assembler)->layout())
    codec.emplace(service_internal::DescribePackets(*layout, kPi));

  std::array<Totals, 2> totals;
  int clouds = 0;
  for (Record record; (*recording)->Next(&record).value_or(false);) {
    clouds += std::holds_alternative<PointCloud>(record) ? 1 : 0;
    for (const bool compact : {false, true}) {
      if (const auto* cloud = std::get_if<PointCloud>(&record))
        MeasureCloud(*cloud, compact, &totals[compact]);
      if (const auto* packets = std::get_if<PacketBatch>(&record); packets != nullptr && codec)
        MeasurePackets(*packets, compact, &*codec, &totals[compact]);
    }
  }
  // Times are for each cloud, or for as many bytes of packets as a scan of an HDL-64E has.
  for (const Totals& one : totals) {
    const double scans = clouds > 0 ? clouds : one.plain_bytes / kHdl64eScanBytes;
    std::cout << absl::StrFormat("%.2f %.2f %.2f ", one.plain_bytes / one.compressed_bytes,
                                 one.encode_ms / scans, one.decode_ms / scans);
  }
  std::cout << '\n';
  return absl::OkStatus();
}

}  // namespace
}  // namespace sightline

int main(int argc, char** argv) {
  const absl::Status status = argc == 2 || argc == 3
                                  ? sightline::Run(argv[1], argc == 3 ? argv[2] : "")
                                  : absl::InvalidArgumentError("give RECORDING [CALIBRATION]");
  if (!status.ok()) std::cerr << "error: " << status.message() << '\n';
  return status.ok() ? 0 : 1;
}
