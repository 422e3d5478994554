#ifndef SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_RANGE_IMAGE_VISIBILITY_H_
#define SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_RANGE_IMAGE_VISIBILITY_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/core/frame/visibility.h"
#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/visibility/ground_texture.h"
#include "engine/frontend/visibility/ray_caster.h"
#include "engine/frontend/visibility/scan_history.h"
#include "engine/frontend/volumes/volume_table.h"

namespace sightline {

// Visibility for a sensor whose scans are range images. It only refers to what it is given, which
// must outlive it.
class RangeImageVisibility final : public Visibility {
 public:
  RangeImageVisibility(const DeskewedScan& scan, const VolumeTable& table,
                       const ScanHistory& history, const GroundTexture& texture,
                       const RayCaster& ray_caster)
      : scan_(scan), table_(table), history_(history), texture_(texture), ray_caster_(ray_caster) {}

  int scans_remembered() const override { return history_.size(); }
  TimeNs AgeOf(int scans_ago) const override { return history_.AgeOf(scans_ago); }
  void Inspect(int scans_ago, float pose_error_m, std::span<const Probe> probes,
               std::span<Sight> sights) const override {
    history_.Inspect(scans_ago, pose_error_m, probes, sights);
  }
  int CountHidden(std::span<const Vec3> points) const override;
  bool PassedBetween(Vec2 point, float bottom_m, float top_m) const override;
  void CastRays(const GridWindow& window, uint64_t scan_number,
                Observation* observation) const override;
  void FindLookTimes(std::span<const Vec2> points, std::span<TimeNs> times) const override;
  void FindVolumesToward(const MovingDisc& disc, std::vector<VolumeRange>* ranges) const override;
  void FindVolumesAround(Vec2 point, std::vector<VolumeRange>* ranges) const override;
  int BeamsApart(int volume, int later_volume) const override {
    return table_.column_of_volume[later_volume] - table_.column_of_volume[volume];
  }
  int VolumeAtTopOfView(int volume) const override;
  void TraceSilhouette(std::span<const int32_t> volumes, Silhouette* silhouette) const override;

 private:
  // Whether something in that column stands between the sensor and the point at `range_m` and `z`.
  // A column without any return is blind, and hides everything.
  bool IsHiddenInColumn(int column, float range_m, float z) const;
  // `side` is -1 for the end that the sweep reaches first, and 1 for the other.
  Silhouette::End EndAt(int volume, int side) const;
  std::optional<Vec2> RecedingVelocity(int early_volume, int late_volume) const;
  const ColumnPose& PoseOf(int volume) const {
    return scan_.sweep.columns[table_.column_of_volume[volume]];
  }

  const DeskewedScan& scan_;
  const VolumeTable& table_;
  const ScanHistory& history_;
  const GroundTexture& texture_;
  const RayCaster& ray_caster_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_RANGE_IMAGE_VISIBILITY_H_
