#include "engine/pipeline/engine_state.h"

#define CEREAL_SERIALIZE_FUNCTION_NAME Serialize
#include <algorithm>
#include <array>
#include <bit>
#include <cereal/archives/portable_binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/utility.hpp>
#include <cereal/types/vector.hpp>
#include <cstdint>
#include <cstring>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/str_format.h"

namespace sightline {

// The structured binding makes it a compile error to add a field and not list it here.
// NOLINTBEGIN(bugprone-macro-parentheses): Type is a type.
#define SIGHTLINE_FIELDS(Type, ...)               \
  template <typename Archive>                     \
  void Serialize(Archive& archive, Type& saved) { \
    auto& [__VA_ARGS__] = saved;                  \
    archive(__VA_ARGS__);                         \
  }
// NOLINTEND(bugprone-macro-parentheses)

SIGHTLINE_FIELDS(Vec2, x, y)
SIGHTLINE_FIELDS(Vec3, x, y, z)
SIGHTLINE_FIELDS(Quaternion, w, x, y, z)
SIGHTLINE_FIELDS(Pose, position, orientation)
SIGHTLINE_FIELDS(TimedPose, time, pose)

SIGHTLINE_FIELDS(ColumnPose, x, y, z, direction_x, direction_y, time_s)
SIGHTLINE_FIELDS(Sweep, columns, step_rad)
SIGHTLINE_FIELDS(ScanHistory::Image, time, origin, sweep, rings, ring_step_rad, range_cm, slope)
SIGHTLINE_FIELDS(GroundTexture::Expansion, median, gain, noise)
SIGHTLINE_FIELDS(FrontEnd::State, history, texture)
SIGHTLINE_FIELDS(SensorHealth, condition, scans, scan_time)
SIGHTLINE_FIELDS(SensorMonitor::State, health, last_heard, period, usual_downward_returns,
                 dimmed_since, has_new_frame)
SIGHTLINE_FIELDS(AlignmentCheck::Votes, agreeing, contradicting)
SIGHTLINE_FIELDS(AlignmentCheck::Pair, walls, ground, time, disagrees_since, agrees_since)
SIGHTLINE_FIELDS(AlignmentCheck::State, pairs, last_knock, misaligned)
SIGHTLINE_FIELDS(GroundMap::Entry, x, y, time, z, sensor)
SIGHTLINE_FIELDS(SensorRig::State, front_ends, monitors, alignment, ground, have_looked)

SIGHTLINE_FIELDS(GroundPlane, up, height_m)
SIGHTLINE_FIELDS(MountEstimator::State, planes, travel_m, travel_heading_rad)
SIGHTLINE_FIELDS(MountKeeper::State, estimate, warned_of_ground, warned_of_heading,
                 warned_of_outline)
SIGHTLINE_FIELDS(PlanarMotion, shift, turn_rad)
SIGHTLINE_FIELDS(CheckedPose, time, given, observed)
SIGHTLINE_FIELDS(PoseCheck::State, history, landmarks, last_jump, distrusted_since,
                 last_contradiction, reported, by_scans, diagnosed)
SIGHTLINE_FIELDS(Landmark, position, height_m, weight, is_corner, may_be_road_user, cluster)
SIGHTLINE_FIELDS(SurfaceMap::Voxel, key, last_scan, count, sum, products, normal, variance_m2, form)
SIGHTLINE_FIELDS(SurfaceMap::SavedVoxel, slot, voxel)
SIGHTLINE_FIELDS(SurfaceMap::State, voxels, scan)
SIGHTLINE_FIELDS(Odometry::State, scans, unsure, previous, present, landmarks, map)

SIGHTLINE_FIELDS(ConsistencyGrid::SavedCell, index, last_hit, held_ticks, state, by_track)
SIGHTLINE_FIELDS(ConsistencyGrid::State, cells, next_row_to_forget)
SIGHTLINE_FIELDS(Dimension, seen_m, extent, size_m, reference)
SIGHTLINE_FIELDS(TrackEntry, track, last_return, last_trackable, cluster, lead_sensor, measured_by,
                 kept_out_of_grid_by, started_by)
SIGHTLINE_FIELDS(Tracker::State, next_id, tracks, association)
SIGHTLINE_FIELDS(BlockKey, x, y)
SIGHTLINE_FIELDS(GridBlock, key, time, revision, fused_revision, layers)
SIGHTLINE_FIELDS(BlockGrid::State, corner, blocks)
SIGHTLINE_FIELDS(GridMapper::State, revision, scans, grid, witnesses)
SIGHTLINE_FIELDS(Path, id, points)
SIGHTLINE_FIELDS(DrivenArc, position, heading_rad, curvature, started)
SIGHTLINE_FIELDS(Box, centre, heading_rad, length_m, width_m)
SIGHTLINE_FIELDS(TrafficWays::Footprint, box, time)
SIGHTLINE_FIELDS(TrafficWays::Way, track_id, footprints)
SIGHTLINE_FIELDS(CourseFilter, points, confidence, time)
SIGHTLINE_FIELDS(CorridorExtractor::State, driven, ways, course)
SIGHTLINE_FIELDS(WorldModel::State, motion, tracker, grid, paths, corridors, cut_back)

SIGHTLINE_FIELDS(EngineState, options, last_scan, last_world_from_sensor, mount, pose_check,
                 odometry, rig, world)

#undef SIGHTLINE_FIELDS

template <typename Archive>
void Serialize(Archive& archive, Gaussian& saved) {
  auto& [mean, covariance] = saved;
  archive(cereal::binary_data(mean.data(), sizeof(mean)),
          cereal::binary_data(covariance.data(), sizeof(covariance)));
}

namespace {

constexpr std::string_view kMagic = "SLSTATE\n";
// Raise it with any change to the fields above, or to what they mean.
constexpr uint64_t kStateVersion = 3;
constexpr size_t kWordBytes = sizeof(uint64_t);
constexpr size_t kHeaderBytes = kMagic.size() + 3 * kWordBytes;

static_assert(std::endian::native == std::endian::little);

// The last word of the bytes is padded with zeros.
uint64_t WordAt(std::string_view bytes, size_t offset) {
  uint64_t word = 0;
  std::memcpy(&word, bytes.data() + offset, std::min(kWordBytes, bytes.size() - offset));
  return word;
}

// Each step is invertible, so damage within one word always changes the sum.
uint64_t Checksum(std::string_view bytes) {
  constexpr uint64_t kOddFactor = 0x9E37'79B9'7F4A'7C15;
  uint64_t sum = 1;
  for (size_t offset = 0; offset < bytes.size(); offset += kWordBytes) {
    sum = std::rotl((sum ^ WordAt(bytes, offset)) * kOddFactor, 29);
  }
  return sum;
}

}  // namespace

std::string EncodeState(const EngineState& state) {
  std::ostringstream stream;
  stream << kMagic << std::string(kHeaderBytes - kMagic.size(), '\0');
  cereal::PortableBinaryOutputArchive{stream}(state);
  std::string bytes = std::move(stream).str();
  const std::string_view payload = std::string_view(bytes).substr(kHeaderBytes);
  const std::array<uint64_t, 3> header = {kStateVersion, payload.size(), Checksum(payload)};
  std::memcpy(&bytes[kMagic.size()], header.data(), sizeof(header));
  return bytes;
}

absl::StatusOr<EngineState> DecodeState(std::string_view bytes) {
  if (bytes.size() < kHeaderBytes || !bytes.starts_with(kMagic)) {
    return absl::DataLossError("this is not a saved engine state, or its header is cut");
  }
  const auto header = [bytes](int word) {
    return WordAt(bytes, kMagic.size() + word * kWordBytes);
  };
  const std::string_view payload = bytes.substr(kHeaderBytes);
  if (header(0) != kStateVersion) {
    return absl::FailedPreconditionError(
        absl::StrFormat("the engine state has version %d, but this build reads version %d",
                        header(0), kStateVersion));
  }
  if (header(1) != payload.size()) {
    return absl::DataLossError(
        absl::StrFormat("the engine state is cut or damaged: it has %d bytes in place of %d",
                        payload.size(), header(1)));
  }
  if (header(2) != Checksum(payload)) {
    return absl::DataLossError("the engine state is damaged: its checksum does not match");
  }
  EngineState state;
  std::istringstream stream{std::string(payload)};
  try {
    cereal::PortableBinaryInputArchive{stream}(state);
  } catch (const std::exception& error) {
    return absl::DataLossError(absl::StrFormat("the engine state is damaged: %s", error.what()));
  }
  return state;
}

}  // namespace sightline
