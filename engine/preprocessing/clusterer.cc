#include "engine/preprocessing/clusterer.h"

#include <algorithm>
#include <bit>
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
  sets_.Reset(static_cast<int>(clusters->volumes.size()));
  Vectorised([&] {
    Load(scan, *clusters);
    // What lies beyond the first column that joins has been joined to that column's volumes.
    for (int back = 1; !seekers_.empty(); ++back) JoinWithColumn(*clusters, back);
    JoinWithinColumns();
  });
  JoinAcrossSeam(scan, *clusters);
  clusters->GatherSets(&sets_);
}

void Clusterer::Load(const PlacedScan& scan, const Clusters& clusters) {
  constexpr float kMinColumnsBack = 2;
  constexpr float kMaxColumnsBack = 16;
  // Far away the breakpoint would reach from one road user to the next.
  constexpr float kMaxToleranceM = 1.3F;
  Attributes& v = volumes_;
  count_ = static_cast<int>(clusters.volumes.size());
  for (auto* attribute : {&v.range_m, &v.ground_z, &v.bottom_m, &v.top_m, &v.range_tolerance_m,
                          &v.height_tolerance_m}) {
    attribute->resize(count_ + kLanes);
  }
  for (auto* attribute : {&v.column, &v.columns_back, &seekers_}) attribute->resize(count_);
  int seekers = 0;
  for (int i = 0; i < count_; ++i) {
    const Volume& volume = clusters.volumes[i];
    v.range_m[i] = volume.range_m;
    v.ground_z[i] = volume.ground_z;
    v.bottom_m[i] = volume.bottom_m + kOutOfReachM * volume.noise;
    v.top_m[i] = volume.top_m;
    v.column[i] = volume.column;
    seekers_[seekers] = i;
    seekers += volume.noise ? 0 : 1;
  }
  seekers_.resize(seekers);
  ForBatch(count_, [&, options = options_, gain = breakpoint_gain_,
                    ring_step_rad = scan.ring_step_rad,
                    step_rad = std::abs(scan.fan.step_rad)](int i) {
    const float range_m = v.range_m[i];
    v.height_tolerance_m[i] = options.height_tolerance_m + range_m * ring_step_rad;
    v.range_tolerance_m[i] = options.range_tolerance_m + std::min(range_m * gain, kMaxToleranceM);
    const float gap_columns = options.max_side_gap_m / (range_m * step_rad);
    v.columns_back[i] = std::min(std::max(gap_columns, kMinColumnsBack), kMaxColumnsBack);
  });
}

bool Clusterer::Fits(int index, int other) const {
  const Attributes& v = volumes_;
  const auto at = [&v](int i) {
    return Volume{.ground_z = v.ground_z[i], .bottom_m = v.bottom_m[i], .top_m = v.top_m[i]};
  };
  const bool in_height = HeightGap(at(index), at(other)) <= v.height_tolerance_m[index];
  return in_height & (v.range_m[other] >= v.range_m[index] - v.range_tolerance_m[index]);
}

Clusterer::Neighbours Clusterer::FindNeighbours(int index, int first, int last) const {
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

// How many neighbours a volume has is beyond prediction. So the usual few take no branch: what is
// not meant is written, and then overwritten.
void Clusterer::JoinWithColumn(const Clusters& clusters, int back) {
  constexpr int kUsualLinks = 3;
  const int columns = static_cast<int>(clusters.column_start.size()) - 1;
  int links = 0;
  int seekers = 0;
  for (const int index : seekers_) {
    const int column = Wrap(volumes_.column[index] - back, columns);
    const int last = clusters.column_start[column + 1];
    int first = clusters.column_start[column];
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
    seekers_[seekers] = index;
    seekers += (links == links_before) & (back < volumes_.columns_back[index]);
  }
  seekers_.resize(seekers);

  // In the first round, a volume's first link finds it alone.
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

void Clusterer::JoinWithinColumns() {
  constexpr int kMaxApart = 3;
  for (int apart = 1; apart <= kMaxApart; ++apart) {
    const auto belong = [&](int i) {
      const bool fits = Fits(i + apart, i);
      return fits & (volumes_.column[i] == volumes_.column[i + apart]);
    };
    ForEachWhere(count_ - apart, belong, [&](int i) { sets_.Join(i, i + apart); });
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
