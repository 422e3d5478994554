#include "engine/preprocessing/clusterer.h"

#include <algorithm>

#include "engine/core/simd.h"

namespace sightline {
namespace {

// Volumes are compared this many at a time. Few columns have more.
constexpr int kLanes = 16;
constexpr float kOutOfReachM = 1e6F;

// The vertical gap between two volumes; negative if they overlap.
float HeightGap(const Volume& a, const Volume& b) {
  const float lift_m = b.ground_z - a.ground_z;
  return std::max(a.bottom_m - b.top_m - lift_m, b.bottom_m + lift_m - a.top_m);
}

}  // namespace

OptionList ClusteringOptions::List() {
  return {{"range_tolerance_m", &range_tolerance_m, 0.05, 3},
          {"min_incidence_rad", &min_incidence_rad, 0.02, 1},
          {"height_tolerance_m", &height_tolerance_m, 0, 3},
          {"max_side_gap_m", &max_side_gap_m, 0, 2}};
}

void Clusterer::Group(const PlacedScan& scan, Clusters* clusters) {
  const double step_rad = std::abs(scan.fan.step_rad);
  breakpoint_gain_ =
      std::sin(step_rad) / std::sin(std::max(options_.min_incidence_rad - step_rad, 4 * step_rad));
  std::vector<Volume>& volumes = clusters->volumes;
  sets_.Reset(static_cast<int>(volumes.size()));
  for (auto* attribute : {&range_m_, &ground_z_, &bottom_m_, &top_m_})
    attribute->resize(volumes.size() + kLanes);
  for (int index = 0; index < volumes.size(); ++index) {
    const Volume& volume = volumes[index];
    range_m_[index] = volume.range_m;
    ground_z_[index] = volume.ground_z;
    bottom_m_[index] = volume.noise ? kOutOfReachM : volume.bottom_m;
    top_m_[index] = volume.top_m;
  }
  Vectorised([&] {
    for (int index = 0; index < volumes.size(); ++index) {
      if (!volumes[index].noise) JoinWithPreceding(scan, *clusters, index);
    }
  });
  JoinAcrossSeam(scan, *clusters);
  clusters->GatherSets(&sets_);
}

void Clusterer::JoinWithPreceding(const PlacedScan& scan, const Clusters& clusters, int index) {
  constexpr int kMinColumnsBack = 2;
  constexpr int kMaxColumnsBack = 16;
  // Far away the breakpoint would reach from one road user to the next.
  constexpr float kMaxToleranceM = 1.3F;
  const Volume& volume = clusters.volumes[index];
  const float height_tolerance_m =
      options_.height_tolerance_m + volume.range_m * scan.ring_step_rad;
  const float tolerance_m =
      options_.range_tolerance_m + std::min(volume.range_m * breakpoint_gain_, kMaxToleranceM);
  const auto join_among = [&](int first, int last) {
    bool joined = false;
    for (; first < last; first += kLanes) {
      // The low half says which candidates fit, and the high half which lie beyond.
      uint32_t verdicts = 0;
#pragma GCC unroll 1
      for (int i = 0; i < kLanes; ++i) {
        const float range_m = range_m_[first + i];
        const float gap_m = HeightGap(volume, {.ground_z = ground_z_[first + i],
                                               .bottom_m = bottom_m_[first + i],
                                               .top_m = top_m_[first + i]});
        const uint32_t fits =
            (range_m >= volume.range_m - tolerance_m) & (gap_m <= height_tolerance_m);
        const uint32_t beyond = range_m > volume.range_m + tolerance_m;
        verdicts |= (fits | beyond << kLanes) << i;
      }
      const int reach = std::min(std::countr_zero(verdicts >> kLanes | 1U << kLanes), last - first);
      ForEachBit(verdicts & ((1U << reach) - 1), [&](int i) {
        sets_.Join(index, first + i);
        joined = true;
      });
      if (reach < kLanes) break;
    }
    return joined;
  };

  join_among(std::max(clusters.column_start[volume.column], index - 3), index);
  const float column_width_m = volume.range_m * std::abs(scan.fan.step_rad);
  const int columns_back =
      std::clamp<float>(options_.max_side_gap_m / column_width_m, kMinColumnsBack, kMaxColumnsBack);
  // What lies beyond the first column that joins has been joined to that column's volumes.
  for (int back = 1, columns = scan.columns(); back <= columns_back; ++back) {
    const int column = Wrap(volume.column - back, columns);
    if (join_among(clusters.column_start[column], clusters.column_start[column + 1])) break;
  }
}

// A turn passes between the two sides of the seam. What follows the vehicle keeps its range, and
// is joined like any neighbours; what stands still keeps its place, and is joined here.
void Clusterer::JoinAcrossSeam(const PlacedScan& scan, const Clusters& clusters) {
  // As the vehicle turns and moves, the two ends of the sweep overlap or part by some degrees.
  const int columns = scan.columns() / 90 + 1;
  const int first_late = clusters.column_start[scan.columns() - columns];
  for (int early = 0; early < clusters.column_start[2]; ++early) {
    const Volume& a = clusters.volumes[early];
    if (a.noise) continue;
    const float tolerance_m = options_.range_tolerance_m + a.range_m * breakpoint_gain_;
    for (int late = first_late; late < clusters.volumes.size(); ++late) {
      const Volume& b = clusters.volumes[late];
      if (!b.noise && Hypot(a.x - b.x, a.y - b.y) < tolerance_m &&
          HeightGap(a, b) < options_.height_tolerance_m) {
        sets_.Join(early, late);
      }
    }
  }
}

}  // namespace sightline
