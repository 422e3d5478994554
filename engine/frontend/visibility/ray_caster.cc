#include "engine/frontend/visibility/ray_caster.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "engine/core/scan.h"
#include "engine/frontend/visibility/farthest_returns.h"
#include "engine/frontend/visibility/grid_ray.h"

namespace sightline {
namespace {

// One column in this many is needed from the sensor on.
constexpr unsigned kSparsest = 64;
constexpr float kTinyM = 1e-4F;

// How far the ground rises again within `reach_m` after a ring of the column.
float ClimbAfter(const DeskewedScan& scan, int first_cell, int ring, float reach_m) {
  const int cell = first_cell + ring;
  float climb_m = 0;
  for (int next = cell + 1;
       next < first_cell + scan.rings && scan.range_m[next] < scan.range_m[cell] + reach_m;
       ++next) {
    // What rises higher than the ground around it is a vehicle or a wall, and no ditch's far side.
    constexpr float kAboveGroundM = 0.4F;
    if (scan.range_m[next] == 0) continue;
    if (scan.height_m[next] > kAboveGroundM) break;
    if (scan.point_class[next] != PointClass::kRaised)
      climb_m = std::max(climb_m, scan.z[next] - scan.z[cell]);
  }
  return climb_m;
}

// The tag of a ray's segment: ObservedBlock flags for all its cells, and further flags for those
// over which the beam is low.
uint32_t Tag(uint32_t flags, uint32_t flags_if_low) { return 1U << 16 | flags_if_low << 8 | flags; }

}  // namespace

float FirstNeededRange(int column, float step_rad, float gap_m) {
  const int zeros = std::countr_zero(static_cast<unsigned>(column) | kSparsest);
  if ((1U << zeros) == kSparsest) return 0;
  return gap_m / (std::abs(step_rad) * static_cast<float>(2 << zeros));
}

template <typename Paint>
void RayCaster::ForEachRay(const DeskewedScan& scan, const GridWindow& window, int sparseness,
                           int phase, Paint paint) const {
  Vectorised([&] {
    const float last_m = rules_.reach_m;
    GridRay ray(window, window.ToGrid(scan.origin().xy()), last_m);
    for (int column = 0; column < scan.columns(); ++column) {
      const ColumnPose& pose = scan.sweep.columns[column];
      const float gap_m = sparseness * GridRay::Spacing(pose) * window.cell_size_m;
      const float first_m = FirstNeededRange(column + phase, scan.sweep.step_rad, gap_m);
      if (first_m >= last_m) continue;
      ray.Start(pose, first_m);
      if (ray.done()) continue;
      paint(column, first_m, ray);
    }
  });
}

void RayCaster::PaintLowest(const DeskewedScan& scan, const VolumeTable& table,
                            const GridWindow& window, Observation* observation) const {
  const float max_open_m = rules_.max_open_beam_height_m;
  const auto resolve = [=](float height_m, uint32_t tag) {
    const uint32_t flags = (tag | (height_m <= max_open_m ? tag >> 8 : 0)) & 0xFF;
    return flags << 8 | (255 - ToHeightUnits(height_m));
  };
  FarthestReturns returns;
  ForEachRay(scan, window, 1, 0, [&](int column, float first_m, GridRay& ray) {
    returns.Load(scan, column, first_m);
    if (returns.count() == 0) return;
    FollowLowestBeams(scan, column, returns, ray, observation);
    EraseShadows(table, column, ray);
    ray.Paint(observation->canvas(), &ObservedBlock::lowest_beam, resolve);
  });
}

void RayCaster::PaintHighest(const DeskewedScan& scan, uint64_t scan_number,
                             const GridWindow& window, Observation* observation) const {
  // Headroom is gathered over many scans, so each scan casts only a quarter of the rays, in turns.
  ForEachRay(scan, window, 4, scan_number % kSparsest,
             [&](int column, float first_m, GridRay& ray) {
               FollowHighestBeams(scan, column, first_m, ray);
               ray.Paint(observation->canvas(), &ObservedBlock::highest_beam,
                         [](float height_m, uint32_t) { return ToHeightUnits(height_m); });
             });
}

// Beams pass under a parked car and under a rail, so they free nothing just behind a hit.
void RayCaster::EraseShadows(const VolumeTable& table, int column, GridRay& ray) const {
  constexpr float kShadowM = 0.9F;
  if (ray.empty()) return;
  for (const int index : table.InColumn(column)) {
    const Volume& volume = table.volumes[index];
    if (table.is_noise[index] || volume.bottom_m > rules_.passage_height_m) continue;
    ray.Erase(std::max(volume.range_m - kHitMarginM, 0.0F), volume.range_m + kShadowM);
  }
}

void RayCaster::FollowLowestBeams(const DeskewedScan& scan, int column,
                                  const FarthestReturns& returns, GridRay& ray,
                                  Observation* observation) const {
  constexpr int kLanes = 16;
  const float sensor_z = scan.sweep.columns[column].z;
  const float hidden_from_m = scan.hidden_from_m.empty() ? kMaxRangeM : scan.hidden_from_m[column];
  const float max_hidden_m = rules_.max_hidden_height_m;
  std::array<int, Scan::kMaxRings> ends, tagged_ends;
  std::array<float, Scan::kMaxRings> bases_m, rises_m;
  std::array<uint32_t, Scan::kMaxRings> tags;
  int may_fall_until = 0;
  for (int first = 0; first < returns.count(); first += kLanes) {
#pragma GCC unroll 1
    for (int lane = 0; lane < kLanes; ++lane) {
      const int i = first + lane;
      const float from_m = returns.range_m(i - 1);
      const float end_m = returns.range_m(i);
      const bool ground = returns.is_ground(i);
      const bool follows_ground = returns.is_ground(i - 1);
      const float ground_z = returns.z(i - 1) - returns.height_m(i - 1);
      const float beam_slope = (returns.z(i) - sensor_z) / std::max(end_m, kTinyM);
      const float start_height_m = sensor_z + beam_slope * from_m - ground_z;
      const float gradient =
          (returns.height_m(i) - start_height_m) / std::max(end_m - from_m, kTinyM);

      // No beam is low in the blind zone around the vehicle. It counts as open if the lowest beam
      // finds ground within six times the sensor's height.
      const bool near_field = (from_m == 0) & ground & (end_m < -6 * ground_z);
      const bool seen = ground & follows_ground & (start_height_m <= max_hidden_m);
      const bool hidden = (from_m >= hidden_from_m) | returns.is_hidden(i);
      const uint32_t open = hidden ? ObservedBlock::kHidden : ObservedBlock::kOpen;
      const uint32_t flags =
          ((seen | near_field) ? open : 0) | (seen ? ObservedBlock::kGroundSeen : 0);
      const bool may_hold_crest = follows_ground & (end_m - from_m > rules_.drops.max_gap_m);
      const GridRay::Segment segment = ray.SegmentOf(
          end_m, ground & (returns.height_m(i) == 0) ? 0 : kHitMarginM,
          start_height_m - gradient * from_m, gradient, may_hold_crest ? 0 : Tag(flags, open));
      ends[i] = segment.end;
      tagged_ends[i] = segment.tagged_end;
      bases_m[i] = segment.base_m;
      rises_m[i] = segment.rise_m;
      tags[i] = segment.tag;

      const bool may_fall = (i < returns.count()) & ground & follows_ground &
                            (returns.z(i - 1) - returns.z(i) > rules_.drops.step_m);
      may_fall_until = std::max(may_fall_until, may_fall ? i + 1 : 0);
    }
  }
  FindDrops(scan, column, returns, may_fall_until, ray, tags.data(), observation);
  for (int i = 0; i < returns.count() && !ray.done(); ++i)
    ray.Add({ends[i], tagged_ends[i], bases_m[i], rises_m[i], tags[i]});
}

void RayCaster::FindDrops(const DeskewedScan& scan, int column, const FarthestReturns& returns,
                          int may_fall_until, const GridRay& ray, uint32_t* tags,
                          Observation* observation) const {
  const int first_cell = column * scan.cells_per_column();
  const float sensor_z = scan.sweep.columns[column].z;
  GroundProfile profile(returns.z(-1), rules_.drops);
  for (int i = 0; i < (profile.in_drop() ? returns.count() : may_fall_until); ++i) {
    if (!returns.is_ground(i)) continue;
    const float end_m = returns.range_m(i);
    const float run_m = end_m - returns.range_m(i - 1);
    const float fall_m = profile.Expected(end_m) - returns.z(i);
    const float climb_m =
        fall_m > rules_.drops.step_m ? ClimbAfter(scan, first_cell, returns.ring(i), 1 + run_m) : 0;
    if (profile.Add(end_m, returns.z(i), returns.is_ground(i - 1), climb_m)) {
      tags[i] = 0;
      const float beam_slope = (returns.z(i) - sensor_z) / end_m;
      ray.Walk(returns.range_m(i - 1), end_m, [&](CellAddress address, float at_m) {
        // The edge lies somewhat before the place where the beam went under the ground's level.
        constexpr float kEdgeM = 0.06F;
        if (sensor_z + beam_slope * at_m < profile.Expected(at_m) + kEdgeM) {
          observation->Touch(address.slot).flags[address.cell] |= ObservedBlock::kDrop;
        }
      });
    } else if (returns.is_ground(i - 1) &&
               fall_m > rules_.drops.step_m + GroundProfile::kDeeperM + 0.025F * run_m) {
      tags[i] = 0;  // Behind a crest the ground may be anywhere below the beam.
    }
  }
}

// The farthest returns from the top ring down, and only where the beam is above the vehicle.
void RayCaster::FollowHighestBeams(const DeskewedScan& scan, int column, float first_m,
                                   GridRay& ray) const {
  const int first_cell = column * scan.cells_per_column();
  const float sensor_height_m = scan.origin().z - scan.world_from_vehicle.position.z;
  const auto matters = [=, passage_m = rules_.passage_height_m,
                        height_m = &scan.height_m[first_cell],
                        range_m = &scan.range_m[first_cell]](int ring) {
    return (height_m[ring] > passage_m) & (range_m[ring] > first_m);
  };
  const int lowest = first_cell + FirstWhere(scan.rings, matters);
  float reached_m = 0;
  for (int cell = first_cell + scan.rings - 1; cell >= lowest && !ray.done(); --cell) {
    const float end_m = scan.range_m[cell];
    if (end_m <= reached_m || scan.point_class[cell] != PointClass::kRaised) continue;
    reached_m = end_m;
    if (scan.height_m[cell] <= rules_.passage_height_m) continue;
    const float gradient = (scan.height_m[cell] - sensor_height_m) / end_m;
    if (sensor_height_m < rules_.passage_height_m) {
      ray.SkipTo((rules_.passage_height_m - sensor_height_m) / gradient);
    }
    ray.Add(ray.SegmentOf(end_m - kHitMarginM, 0, sensor_height_m, gradient, Tag(0, 0)));
  }
}

}  // namespace sightline
