#include "clients/converter/convert.h"

#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "clients/converter/pcd_writer.h"
#include "engine/sensors/cloud_organiser.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/sensor_clock.h"
#include "engine/sensors/stream/mix_detector.h"

namespace sightline {
namespace {

class Converter {
 public:
  Converter(const RecordingInfo& info, const std::filesystem::path& folder,
            const std::function<void(const std::string&)>& warn)
      : info_(info), warn_(warn), writer_(folder) {}

  absl::Status Take(const Record& record) {
    if (const auto* batch = std::get_if<PacketBatch>(&record)) return TakePackets(*batch);
    if (const auto* cloud = std::get_if<PointCloud>(&record)) return TakeCloud(*cloud);
    if (const auto* warning = std::get_if<RecordingWarning>(&record)) warn_(warning->message);
    return absl::OkStatus();
  }

  absl::StatusOr<Conversion> Finish() {
    if (absl::Status status = FinishTurn(); !status.ok()) return status;
    if (writer_.points_written() == 0) {
      return absl::InvalidArgumentError("the recording holds no points");
    }
    return Conversion{writer_.files(), writer_.points_written()};
  }

 private:
  absl::Status TakePackets(const PacketBatch& batch) {
    if (decoder_ == nullptr) {
      absl::StatusOr<std::unique_ptr<PacketDecoder>> decoder =
          CreatePacketDecoder(info_.sensor_model, info_.calibration);
      if (!decoder.ok()) return decoder.status();
      decoder_ = *std::move(decoder);
    }
    for (const Packet& packet : batch) {
      if (const absl::Status refusal = decoder_->Decode(BytesOf(packet.payload), &decoded_);
          !refusal.ok()) {
        warn_(static_cast<std::string>(refusal.message()));
      } else if (decoded_.firings > 0) {
        if (absl::Status status = WriteDecoded(packet.arrival_time); !status.ok()) return status;
      }
    }
    return absl::OkStatus();
  }

  absl::Status WriteDecoded(TimeNs arrival_time) {
    constexpr double kRoundingTurns = 1e-6;
    mix_.Add(decoded_, arrival_time);
    if (mix_.mixed() && !std::exchange(warned_of_mix_, true)) warn_(MixDetector::kAdvice);
    const TimeNs time = clock_.TimeOf(decoded_, arrival_time).value_or(arrival_time);
    FollowHead(decoded_.head_turns - decoder_->layout().zero_turns + kRoundingTurns);
    for (const LaserReturn& echo : decoded_.returns) {
      if (const double turn = std::floor(*phase_ + echo.head_lead_turns); turn > turn_) {
        turn_ = turn;
        if (absl::Status status = FinishTurn(); !status.ok()) return status;
      }
      writer_.Add({echo.x, echo.y, echo.z, static_cast<float>(echo.intensity)}, echo.ring,
                  time + echo.delay_ns);
    }
    // Bounds the memory if a sensor keeps sending while its head does not turn.
    constexpr int64_t kMaxPoints = Scan::kMaxColumns * Scan::kMaxRings * Scan::kMaxSlices;
    return writer_.points_in_file() > kMaxPoints ? FinishTurn() : absl::OkStatus();
  }

  // Unwraps the head's azimuth. A small step back is a late packet. Any other step counts as
  // forward, which may be across a blind sector.
  void FollowHead(double head_turns) {
    constexpr double kMaxLateTurns = 0.1;
    phase_ = head_turns + (phase_ ? std::ceil(*phase_ - kMaxLateTurns - head_turns) : 0);
  }

  absl::Status FinishTurn() {
    return writer_.points_in_file() > 0 ? writer_.FinishFile() : absl::OkStatus();
  }

  // An empty cloud gives an empty file, so that files keep the numbers of the clouds.
  absl::Status TakeCloud(const PointCloud& cloud) {
    if (const absl::Status refusal = organiser_.Organise(cloud, &scan_); !refusal.ok()) {
      warn_(static_cast<std::string>(refusal.message()));
      return writer_.FinishFile();
    }
    for (size_t i = 0; i < cloud.points.size(); ++i) {
      const int32_t cell = scan_.cell_of_input[i];
      if (cell == Scan::kNoCell) continue;
      const CloudPoint& point = cloud.points[i];
      const CloudPoint written = {point.x, point.y, point.z, 255 * point.intensity};
      if (scan_.is_point_list()) {
        writer_.Add(written, /*ring=*/0,
                    scan_.start_time() + FromSeconds(scan_.point_time_s[cell]));
        continue;
      }
      writer_.Add(written, cloud.rings.empty() ? cell % scan_.rings : cloud.rings[i],
                  scan_.column_time[cell / (scan_.rings * scan_.slices)]);
    }
    return writer_.FinishFile();
  }

  const RecordingInfo& info_;
  const std::function<void(const std::string&)>& warn_;
  internal::PcdWriter writer_;

  std::unique_ptr<PacketDecoder> decoder_;
  DecodedPacket decoded_;
  MixDetector mix_;
  bool warned_of_mix_ = false;
  SensorClock clock_;
  std::optional<double> phase_;  // The head's unwrapped angle, in turns from the sensor's zero.
  double turn_ = -1;

  CloudOrganiser organiser_;
  Scan scan_;
};

}  // namespace

std::vector<std::filesystem::path> ConvertedFilesIn(const std::filesystem::path& folder) {
  return internal::PcdWriter::FilesIn(folder);
}

absl::StatusOr<Conversion> ConvertToPcd(Recording* recording, const std::filesystem::path& folder,
                                        const std::function<void(const std::string&)>& warn) {
  if (!recording->info().other_sensors.empty()) {
    return absl::InvalidArgumentError(
        recording->info().description +
        " holds several sensors, and they are converted one at a time; choose one with --topic or "
        "--sensor, or name its own files");
  }
  Converter converter(recording->info(), folder, warn);
  Record record;
  absl::StatusOr<bool> more = recording->Next(&record);
  for (; more.ok() && *more; more = recording->Next(&record)) {
    if (absl::Status status = converter.Take(record); !status.ok()) return status;
  }
  absl::StatusOr<Conversion> conversion = converter.Finish();
  if (!more.ok()) return more.status();
  return conversion;
}

}  // namespace sightline
