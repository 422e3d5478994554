#include "engine/frontend/clusters/breakpoint_clusterer.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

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

void BreakpointClusterer::Group(const DeskewedScan& scan, const VolumeTable& table,
                                Clusters* clusters) {
  const double step_rad = scan.sweep.resolution_rad();
  breakpoint_gain_ =
      std::sin(step_rad) / std::sin(std::max(options_.min_incidence_rad - step_rad, 4 * step_rad));
  sets_.Reset(static_cast<int>(table.volumes.size()));
  Vectorised([&] {
    Load(scan, table);
    // A volume stops at the first column that gives it a link. Earlier columns are already linked
    // to that one.
    for (int back = 1; !unlinked_.empty(); ++back) JoinWithColumn(table, back);
    JoinWithinColumns();
  });
  JoinAcrossSeam(scan, table);
  clusters->AssignSets(table.volumes, table.is_noise, &sets_);
}

void BreakpointClusterer::Load(const DeskewedScan& scan, const VolumeTable& table) {
  constexpr float kMinColumnsBack = 2;
  constexpr float kMaxColumnsBack = 16;
  // Without a limit, the breakpoint would link one far road user to the next.
  constexpr float kMaxToleranceM = 1.3F;
  Attributes& v = volumes_;
  count_ = static_cast<int>(table.volumes.size());
  for (auto* attribute : {&v.range_m, &v.ground_z, &v.bottom_m, &v.top_m, &v.range_tolerance_m,
                          &v.height_tolerance_m}) {
    attribute->resize(count_ + kLanes);
  }
  for (auto* attribute : {&v.column, &v.columns_back, &unlinked_}) attribute->resize(count_);
  int unlinked = 0;
  for (int i = 0; i < count_; ++i) {
    const Volume& volume = table.volumes[i];
    v.range_m[i] = volume.range_m;
    v.ground_z[i] = volume.ground_z;
    v.bottom_m[i] = volume.bottom_m + kOutOfReachM * table.is_noise[i];
    v.top_m[i] = volume.top_m;
    v.column[i] = table.column_of_volume[i];
    unlinked_[unlinked] = i;
    unlinked += table.is_noise[i] ? 0 : 1;
  }
  unlinked_.resize(unlinked);
  ForBatch(count_, [&, options = options_, gain = breakpoint_gain_,
                    ring_step_rad = scan.ring_step_rad,
                    step_rad = scan.sweep.resolution_rad()](int i) {
    const float range_m = v.range_m[i];
    v.height_tolerance_m[i] = options.height_tolerance_m + range_m * ring_step_rad;
    v.range_tolerance_m[i] = options.range_tolerance_m + std::min(range_m * gain, kMaxToleranceM);
    const float gap_columns = options.max_side_gap_m / (range_m * step_rad);
    v.columns_back[i] = std::min(std::max(gap_columns, kMinColumnsBack), kMaxColumnsBack);
  });
}

bool BreakpointClusterer::Fits(int index, int other) const {
  const Attributes& v = volumes_;
  const auto at = [&v](int i) {
    return Volume{.ground_z = v.ground_z[i], .bottom_m = v.bottom_m[i], .top_m = v.top_m[i]};
  };
  const bool in_height = HeightGap(at(index), at(other)) <= v.height_tolerance_m[index];
  return in_height & (v.range_m[other] >= v.range_m[index] - v.range_tolerance_m[index]);
}

BreakpointClusterer::Neighbours BreakpointClusterer::FindNeighbours(int index, int first,
                                                                    int last) const {
  const float farthest_m = volumes_.range_m[index] + volumes_.range_tolerance_m[index];
  // The low half says which candidates fit, and the high half which lie beyond.
  uint32_t verdicts = 0;
#pragma GCC unroll 1
  for (int i = 0; i < kLanes; ++i) {
    const uint32_t fits = Fits(index, first + i);
    const uint32_t beyond = volumes_.range_m[first + i] > farthest_m;
    verdicts |= (fits | beyond << kLanes) << i;
  }
  const int reach = std::min(std::countr_zero(verdicts >> kLanes | 1U << kLanes), last - first);
  return {verdicts & ((1U << reach) - 1), reach == kLanes};
}

// The number of neighbours is unpredictable, so a loop over them would mispredict. The first
// kUsualLinks links are therefore always written, and the unused ones are overwritten later.
void BreakpointClusterer::JoinWithColumn(const VolumeTable& table, int back) {
  constexpr int kUsualLinks = 3;
  const int columns = static_cast<int>(table.column_start.size()) - 1;
  int links = 0;
  int unlinked = 0;
  for (const int index : unlinked_) {
    const int column = Wrap(volumes_.column[index] - back, columns);
    const int last = table.column_start[column + 1];
    int first = table.column_start[column];
    if (links_.size() < links + last - first + kLanes)
      links_.resize(2 * (links + last - first + kLanes));
    const int links_before = links;
    for (bool more = true; more; first += kLanes) {
      const Neighbours found = FindNeighbours(index, first, last);
      const int count = std::popcount(found.bits);
      uint32_t bits = found.bits;
      const auto link = [&](int i) {
        links_[links + i] = {index, first + std::countr_zero(bits)};
        bits &= bits - 1;
      };
      for (int i = 0; i < kUsualLinks; ++i) link(i);
      for (int i = kUsualLinks; i < count; ++i) link(i);
      links += count;
      more = found.more;
    }
    unlinked_[unlinked] = index;
    unlinked += (links == links_before) & (back < volumes_.columns_back[index]);
  }
  unlinked_.resize(unlinked);

  // In the first round, a volume is still alone in its set at its first link, so the quicker Attach
  // applies.
  int rest = links;
  if (back == 1) {
    rest = 0;
    for (int i = 0, previous = kNoIndex; i < links; ++i) {
      const auto [index, other] = links_[i];
      const bool first = (index != std::exchange(previous, index)) & (other < index);
      sets_.Attach(index, first ? other : index);
      links_[rest] = links_[i];
      rest += first ? 0 : 1;
    }
  }
  for (const auto& [index, other] : std::span(links_).first(rest)) sets_.Join(index, other);
}

void BreakpointClusterer::JoinWithinColumns() {
  constexpr int kMaxApart = 3;
  for (int apart = 1; apart <= kMaxApart; ++apart) {
    const auto belong = [&](int i) {
      const bool fits = Fits(i + apart, i);
      return fits & (volumes_.column[i] == volumes_.column[i + apart]);
    };
    ForEachWhere(count_ - apart, belong, [&](int i) { sets_.Join(i, i + apart); });
  }
}

// The two sides of the seam are measured a whole turn apart. A vehicle that follows keeps its
// range, and has been linked like any neighbours. Something stationary keeps its position instead,
// and is linked here.
void BreakpointClusterer::JoinAcrossSeam(const DeskewedScan& scan, const VolumeTable& table) {
  // As the vehicle turns and moves, the two ends of the sweep overlap or part by some degrees.
  const int columns = scan.columns() / 90 + 1;
  const int first_late = table.column_start[scan.columns() - columns];
  for (int early = 0; early < table.column_start[2]; ++early) {
    const Volume& a = table.volumes[early];
    if (table.is_noise[early]) continue;
    const float tolerance_m = options_.range_tolerance_m + a.range_m * breakpoint_gain_;
    for (int late = first_late; late < table.volumes.size(); ++late) {
      const Volume& b = table.volumes[late];
      if (!table.is_noise[late] && Hypot(a.x - b.x, a.y - b.y) < tolerance_m &&
          HeightGap(a, b) < options_.height_tolerance_m) {
        sets_.Join(early, late);
      }
    }
  }
}

}  // namespace sightline
