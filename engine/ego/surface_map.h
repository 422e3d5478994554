#ifndef SIGHTLINE_ENGINE_EGO_SURFACE_MAP_H_
#define SIGHTLINE_ENGINE_EGO_SURFACE_MAP_H_

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "engine/core/geometry.h"

namespace sightline {

// A voxel hash map of the stationary surfaces seen in the last 50 scans, at two resolutions. Each
// voxel holds the mean and covariance of its returns, whose eigenvectors tell a plane from a pole.
// The table has a fixed size: a voxel is replaced when a newer one needs its slot.
class SurfaceMap {
 public:
  // A piece of plane in the world frame.
  struct Surface {
    Vec3 point;
    Vec3 normal;
    double variance_m2 = 0;  // Of its returns, along the normal.
  };

  enum class Form : uint8_t { kStale, kRagged, kPlane, kPole };
  struct Voxel {
    uint64_t key = 0;  // 0 for none.
    uint32_t last_scan = 0;
    float count = 0;
    // Of the returns' offsets from its centre.
    std::array<float, 3> sum = {};
    std::array<float, 6> products = {};
    // Worked out when first asked for after a change.
    std::array<float, 3> normal = {};
    float variance_m2 = 0;
    Form form = Form::kStale;
  };
  struct SavedVoxel {
    uint16_t slot = 0;
    Voxel voxel;
  };
  struct State {
    std::vector<SavedVoxel> voxels;
    uint32_t scan = 0;
  };

  SurfaceMap();

  State Save() const;
  void Restore(const State& state);

  void Clear();
  // Starts the next scan's additions.
  void BeginScan() { ++scan_; }

  // The ground is kept apart from what stands on it, so that both stay flat where they meet.
  void Add(const Vec3& point, bool ground);

  // The finest plane at `point`, or else the side of a pole.
  std::optional<Surface> SurfaceAt(const Vec3& point, bool ground);

 private:
  // Sparse beams, and a poor first guess, need the larger size.
  static constexpr std::array<double, 2> kVoxelSizesM = {0.6, 2.4};

  struct Address {
    uint64_t key;
    Vec3 centre;
  };

  static Address Locate(const Vec3& point, int level, bool ground);
  static void FitForm(double size_m, Voxel* voxel);
  // The voxel with that key, or else the one that would give way to it.
  Voxel& SlotFor(uint64_t key);
  bool Holds(const Voxel& voxel, uint64_t key) const;

  std::vector<Voxel> voxels_;
  uint32_t scan_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_SURFACE_MAP_H_
