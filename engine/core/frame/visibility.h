#ifndef SIGHTLINE_ENGINE_CORE_FRAME_VISIBILITY_H_
#define SIGHTLINE_ENGINE_CORE_FRAME_VISIBILITY_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/core/time.h"

namespace sightline {

class Observation;
struct GridWindow;

// A place to ask about: a vertical line.
struct Probe {
  float x = 0;
  float y = 0;
  float bottom_z = 0;
  float top_z = 0;
  float floor_z = 0;  // Returns below this may be from the ground.
};

inline Probe Shifted(const Probe& probe, const Vec3& by) {
  return {static_cast<float>(probe.x + by.x), static_cast<float>(probe.y + by.y),
          static_cast<float>(probe.bottom_z + by.z), static_cast<float>(probe.top_z + by.z),
          static_cast<float>(probe.floor_z + by.z)};
}

// What became of the beams towards a probe. If no flag is set, the place was out of view or the
// beams disagree.
struct Sight {
  bool free = false;      // They passed through it.
  bool occupied = false;  // Some ended at it, or just above or below.
  bool hidden = false;    // Most ended before it, on `occluder`, which is gap_m nearer.
  float gap_m = 0;
  Probe occluder;
};

// A circle that moves at constant velocity. `centre` holds at the scan's end.
struct MovingDisc {
  Vec2 centre;
  Vec2 velocity_mps;
  double radius_m = 0;
};

// The volumes of a frame from `first` to before `end`.
struct VolumeRange {
  int first = 0;
  int end = 0;
};

// A set of volumes as the sensor saw it, from one side to the other.
struct Silhouette {
  // The volumes of the set that lie in one direction.
  struct LineOfSight {
    int32_t nearest = 0;
    int32_t farthest = 0;
    float sensor_x = 0;  // Where the sensor was.
    float sensor_y = 0;
  };
  struct End {
    Vec2 outward;         // A unit vector across the beam, away from the set.
    bool hidden = false;  // Something nearer, or a blind sector, may conceal more of the object.
  };

  // Whether one part was measured at the start of the scan and the other at its end.
  bool split_in_time() const { return earliest_line != 0; }

  std::vector<LineOfSight> lines;
  std::array<End, 2> ends;  // At the first line and at the last.
  int earliest_line = 0;    // The one that was measured first.
  // If it is split in time: the velocity relative to the sensor that explains the step in range
  // between its parts. Absent if no time passed between them.
  std::optional<Vec2> receding_mps;
};

// What the world model may ask of a sensor: was a place free, occupied, hidden or out of view, and
// when did the sensor look there? How the beams are arranged stays behind this interface.
//
// Positions are in the local frame of the present SensorFrame, and volumes are indices into it. Any
// number of threads may ask at once.
class Visibility {
 public:
  virtual ~Visibility() = default;

  // Inspect can look at this many scans, the present one included.
  virtual int scans_remembered() const = 0;
  virtual TimeNs AgeOf(int scans_ago) const = 0;
  // What an earlier scan, or with 0 the present one, saw at each probe. The probes may be off by
  // `pose_error_m`.
  virtual void Inspect(int scans_ago, float pose_error_m, std::span<const Probe> probes,
                       std::span<Sight> sights) const = 0;
  // How many of the points lie behind a volume of the present scan, or in a blind sector.
  virtual int CountHidden(std::span<const Vec3> points) const = 0;
  // Whether a beam of the present scan passed over the point between two heights above the ground.
  // Unlike Inspect, it infers nothing about the space between beams.
  virtual bool PassedBetween(Vec2 point, float bottom_m, float top_m) const = 0;
  // Adds to `observation` what the present scan shows of each cell of a grid: the space that its
  // beams crossed, and the ground that they met. Work that is spread over several scans takes its
  // turn by `scan_number`.
  virtual void CastRays(const GridWindow& window, uint64_t scan_number,
                        Observation* observation) const = 0;

  // When, during the present scan, the sensor looked towards each point.
  virtual void FindLookTimes(std::span<const Vec2> points, std::span<TimeNs> times) const = 0;

  // The volumes, at any range, of the beams that crossed the disc. Ascending.
  virtual void FindVolumesToward(const MovingDisc& disc,
                                 std::vector<VolumeRange>* ranges) const = 0;
  // The volumes, at any range, of the few beams nearest to the point.
  virtual void FindVolumesAround(Vec2 point, std::vector<VolumeRange>* ranges) const = 0;
  // How many horizontal steps of the beam lie between two volumes. 0 in one line of sight.
  virtual int BeamsApart(int volume, int later_volume) const = 0;
  // What the highest beam in a volume's direction met; kNoIndex if that is no volume.
  virtual int VolumeAtTopOfView(int volume) const = 0;
  // `volumes` must ascend, and not be empty.
  virtual void TraceSilhouette(std::span<const int32_t> volumes, Silhouette* silhouette) const = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_FRAME_VISIBILITY_H_
