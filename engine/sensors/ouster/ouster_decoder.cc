#include "engine/sensors/ouster/ouster_decoder.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "engine/sensors/beam.h"
#include "engine/sensors/echoes.h"
#include "engine/sensors/little_endian.h"
#include "engine/sensors/ouster/ouster_metadata.h"

namespace sightline::internal {
namespace {

using Bytes = std::span<const uint8_t>;

struct OusterBeam {
  SineCosine elevation;
  SineCosine rotation;
  float lead_turns;
  uint8_t ring;
};

class OusterDecoder final : public PacketDecoder {
 public:
  explicit OusterDecoder(OusterMetadata metadata)
      : metadata_(std::move(metadata)),
        profile_(*metadata_.profile),
        header_bytes_(profile_.is_legacy ? 0 : 32),
        first_pixel_at_(profile_.is_legacy ? 16 : 12),
        column_bytes_(first_pixel_at_ + profile_.pixel_bytes * metadata_.lasers.size() +
                      (profile_.is_legacy ? 4 : 0)),
        column_turns_(1.0 / metadata_.columns_per_turn),
        column_ns_(kNsPerSecond * column_turns_ / metadata_.turns_per_second),
        range_to_window_m_(std::hypot(metadata_.beam_outward_m, metadata_.beam_upward_m)) {
    for (int id = 0; id < metadata_.columns_per_turn; ++id) {
      headings_.push_back(SineCosineOf(-2 * kPi * HeadTurns(id)));
    }
    for (const Laser& laser : metadata_.lasers) {
      // The beam's azimuth offset is rounded to the middle of a column, so that rounding errors
      // never put two firings into one cell.
      const double lead_columns = std::floor(-laser.rotation_rad / (2 * kPi * column_turns_)) + 0.5;
      beams_.push_back({SineCosineOf(laser.elevation_rad), SineCosineOf(laser.rotation_rad),
                        static_cast<float>(lead_columns * column_turns_),
                        static_cast<uint8_t>(RingOf(metadata_.lasers, beams_.size()))});
    }
  }

  SensorLayout layout() const override {
    SensorLayout layout = LayoutOf(metadata_.lasers);
    layout.max_beam_lag_turns += column_turns_;
    layout.max_beam_lead_turns += column_turns_;
    layout.packets = LayoutOfPackets();
    layout.zero_turns = HeadTurns(0);
    layout.firings_per_turn = metadata_.columns_per_turn;
    return layout;
  }

  bool CalibrationSuits(Bytes payload) const override {
    constexpr uint64_t kFortyBits = (uint64_t{1} << 40) - 1;
    if (profile_.is_legacy || metadata_.serial_number == 0) return true;
    return metadata_.serial_number ==
           (ReadLittleEndian<uint64_t>(payload, metadata_.has_fusa_header ? 11 : 7) & kFortyBits);
  }

  absl::Status Decode(Bytes payload, DecodedPacket* decoded) override {
    if (absl::Status status = Check(payload); !status.ok()) return status;
    decoded->firings = 0;
    decoded->returns.clear();
    for (int index = 0; index < metadata_.columns_per_packet; ++index) {
      const Bytes column = ColumnOf(payload, index);
      if (!IsValid(column)) continue;
      if (decoded->firings == 0) SetTimeAndHeadMotion(column, index, decoded);
      DecodeColumn(column, index, decoded);
    }
    return absl::OkStatus();
  }

 private:
  int PacketBytes() const {
    return 2 * header_bytes_ + metadata_.columns_per_packet * column_bytes_;
  }
  PacketLayout LayoutOfPackets() const {
    const int beams = std::ssize(beams_);
    PacketLayout layout = {.sizes = {PacketBytes()},
                           .first_block_at = static_cast<int>(header_bytes_),
                           .blocks = metadata_.columns_per_packet,
                           .block_bytes = static_cast<int>(column_bytes_),
                           .azimuth_at = 8,
                           .azimuth_per_turn = metadata_.columns_per_turn,
                           .first_unit_at = static_cast<int>(first_pixel_at_),
                           .units = beams,
                           .unit_bytes = profile_.pixel_bytes,
                           .lasers = beams,
                           .returns = {},
                           .range_unit_m = profile_.range_unit_m};
    for (const OusterProfile::Return& echo : std::span(profile_.returns).first(profile_.slices)) {
      layout.returns.push_back(
          {echo.range_at, profile_.range_mask, echo.reflectivity_at, profile_.is_legacy ? 2 : 1});
    }
    return layout;
  }
  double HeadTurns(int id) const {
    return id * column_turns_ - metadata_.lidar_yaw_rad / (2 * kPi);
  }
  Bytes ColumnOf(Bytes payload, int index) const {
    return payload.subspan(header_bytes_ + index * column_bytes_, column_bytes_);
  }
  static int IdOf(Bytes column) { return ReadLittleEndian<uint16_t>(column, 8); }
  bool IsValid(Bytes column) const {
    return ((profile_.is_legacy ? column.back() : column[10]) & 1) != 0;
  }

  // Two packet profiles can have the same size, so the measurement ids are checked too.
  absl::Status Check(Bytes payload) const {
    const size_t bytes = PacketBytes();
    if (payload.size() != bytes) {
      constexpr int kImuPacketBytes = 48;
      return absl::InvalidArgumentError(absl::StrFormat(
          "packet has %d bytes, but %d beams in profile %s make %d%s", payload.size(),
          beams_.size(), profile_.name, bytes,
          payload.size() == kImuPacketBytes ? "; IMU packets need not be sent" : ""));
    }
    for (int index = 0; index < metadata_.columns_per_packet; ++index) {
      const Bytes column = ColumnOf(payload, index);
      const int id = IdOf(column);
      if (!IsValid(column) ||
          (id < metadata_.columns_per_turn && id % metadata_.columns_per_packet == index))
        continue;
      return absl::InvalidArgumentError(absl::StrFormat(
          "packet is damaged or does not match the metadata: column %d has measurement id %d of %d",
          index, id, metadata_.columns_per_turn));
    }
    return absl::OkStatus();
  }

  // Fills in the packet's time and head motion from its first valid column. Invalid columns may be
  // all zeros.
  void SetTimeAndHeadMotion(Bytes column, int index, DecodedPacket* decoded) const {
    constexpr uint64_t kHourNs = 3600 * kNsPerSecond;
    const int columns = metadata_.columns_per_packet;
    const int first_id = IdOf(column) - index;
    decoded->stamp = static_cast<TimeNs>(ReadLittleEndian<uint64_t>(column, 0) % kHourNs) -
                     std::llround(index * column_ns_);
    decoded->duration = std::llround(columns * column_ns_);
    decoded->head_turns = HeadTurns(first_id);
    decoded->sweep_turns = columns * column_turns_;
    decoded->firings = columns;
    decoded->slices = profile_.slices;

    const auto [window_first, window_last] = metadata_.column_window;
    const int resumes_at = window_first - window_first % columns;
    const int skipped =
        (resumes_at - first_id - columns + metadata_.columns_per_turn) % metadata_.columns_per_turn;
    decoded->skipped_turns =
        window_last / columns == first_id / columns ? std::max(skipped, 0) * column_turns_ : 0;
  }

  RawEcho EchoOf(Bytes pixel, const OusterProfile::Return& offsets) const {
    const int reflectivity = profile_.is_legacy
                                 ? ReadLittleEndian<uint16_t>(pixel, offsets.reflectivity_at)
                                 : pixel[offsets.reflectivity_at];
    return {ReadLittleEndian<uint32_t>(pixel, offsets.range_at) & profile_.range_mask,
            static_cast<uint8_t>(std::min(reflectivity, 255))};
  }

  void DecodeColumn(Bytes column, int index, DecodedPacket* decoded) const {
    const SineCosine head = headings_[IdOf(column)];
    // Beams start at a point off the rotation axis, but ranges are measured from the axis.
    const Vec3 window_m = metadata_.lidar_origin_m + Vec3{metadata_.beam_outward_m * head.cosine,
                                                          metadata_.beam_outward_m * head.sine,
                                                          metadata_.beam_upward_m};
    const float head_lead_turns = index * column_turns_;
    Bytes pixel = column.subspan(first_pixel_at_);
    for (const OusterBeam& beam : beams_) {
      Echoes echoes;
      for (int slice = 0; slice < profile_.slices; ++slice)
        echoes.Add(EchoOf(pixel, profile_.returns[slice]));
      pixel = pixel.subspan(profile_.pixel_bytes);
      const LaserReturn firing = {.head_lead_turns = head_lead_turns,
                                  .beam_lead_turns = head_lead_turns + beam.lead_turns,
                                  .delay_ns = static_cast<int32_t>(index * column_ns_),
                                  .ring = beam.ring};
      echoes.AppendTo(&decoded->returns, firing, [&](uint32_t range, LaserReturn* echo) {
        const float along_m = range * profile_.range_unit_m - range_to_window_m_;
        const float reach_m = along_m * beam.elevation.cosine;
        echo->x = window_m.x +
                  reach_m * (head.cosine * beam.rotation.cosine - head.sine * beam.rotation.sine);
        echo->y = window_m.y +
                  reach_m * (head.sine * beam.rotation.cosine + head.cosine * beam.rotation.sine);
        echo->z = window_m.z + along_m * beam.elevation.sine;
      });
    }
  }

  OusterMetadata metadata_;
  const OusterProfile& profile_;
  size_t header_bytes_;
  size_t first_pixel_at_;  // Within a column.
  size_t column_bytes_;
  double column_turns_;
  double column_ns_;
  float range_to_window_m_;
  std::vector<SineCosine> headings_;  // By measurement id, counter-clockwise in the sensor's frame.
  std::vector<OusterBeam> beams_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateOusterDecoder(std::string_view metadata_text) {
  if (metadata_text.empty()) {
    return absl::FailedPreconditionError(
        "an Ouster needs its metadata: the JSON file that Ouster Studio and ouster-cli save beside "
        "a recording, and that the sensor serves at /api/v1/sensor/metadata");
  }
  absl::StatusOr<OusterMetadata> metadata = ParseOusterMetadata(metadata_text);
  if (!metadata.ok()) return metadata.status();
  return std::make_unique<OusterDecoder>(*std::move(metadata));
}

}  // namespace sightline::internal
