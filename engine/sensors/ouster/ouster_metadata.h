#ifndef SIGHTLINE_ENGINE_SENSORS_OUSTER_OUSTER_METADATA_H_
#define SIGHTLINE_ENGINE_SENSORS_OUSTER_OUSTER_METADATA_H_

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/geometry.h"
#include "engine/sensors/laser.h"
#include "engine/sensors/ouster/ouster_profile.h"

namespace sightline::internal {

// The parts of an Ouster sensor's JSON metadata that the decoder needs.
struct OusterMetadata {
  const OusterProfile* profile = nullptr;
  bool has_fusa_header = false;  // The packet header for functional safety.
  int columns_per_packet = 0;
  int columns_per_turn = 0;
  double turns_per_second = 0;
  // The first and the last column that the sensor sends. The window may wrap past column 0.
  std::array<int, 2> column_window = {};
  uint64_t serial_number = 0;  // 0 if unknown.

  std::vector<Laser> lasers;  // In the order of a column's pixels.
  // The origin of the beams, relative to Ouster's lidar frame.
  double beam_outward_m = 0;
  double beam_upward_m = 0;
  // The pose of the lidar frame in the sensor frame.
  double lidar_yaw_rad = 0;
  Vec3 lidar_origin_m;
};

// Reads the flat and the nested layout. An error names the key or the line, and the cause.
absl::StatusOr<OusterMetadata> ParseOusterMetadata(std::string_view text);

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_OUSTER_OUSTER_METADATA_H_
