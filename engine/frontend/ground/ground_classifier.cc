#include "engine/frontend/ground/ground_classifier.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <utility>

#include "engine/core/parallel.h"
#include "engine/frontend/ground/column_runs.h"
#include "engine/frontend/ground/silhouettes.h"

namespace sightline {
namespace {

// Calls work(sector, &scratch) in parallel.
template <typename Scratch, typename Work>
void ForEachSector(Work work) {
  ForEachRangeInParallel(GroundSurface::kSectors, [&](int first, int end) {
    Vectorised([&] {
      Scratch scratch;
      for (int sector = first; sector < end; ++sector) work(sector, &scratch);
    });
  });
}

}  // namespace

GroundClassifier::GroundClassifier(const GroundOptions& options)
    : options_(options), surface_(options.max_step_m, options.max_slope_change) {}

void GroundClassifier::Classify(DeskewedScan* scan) {
  scan->on_wall.resize(scan->cells());
  scan->height_m.resize(scan->cells());
  scan->point_class.resize(scan->cells());
  surface_.Begin(*scan);
  const auto columns_of = [scan](int sector) {
    return std::pair(GroundSurface::FirstColumnOf(sector, scan->columns()),
                     GroundSurface::FirstColumnOf(sector + 1, scan->columns()));
  };
  const auto collect_sector = [&](int sector, ColumnRuns* runs) {
    GroundSurface::SectorStatistics statistics;
    for (auto [column, end] = columns_of(sector); column < end; ++column) {
      for (int slice = 0; slice < scan->slices; ++slice)
        Preclassify((column * scan->slices + slice) * scan->rings, runs, &statistics, scan);
    }
    surface_.SetSector(sector, statistics);
  };
  const auto classify_sector = [&](int sector, GroundSurface::Patches* patches) {
    surface_.FitPatches(sector, patches);
    for (auto [column, end] = columns_of(sector); column < end; ++column)
      ClassifyByHeight(column, *patches, scan);
  };
  ForEachSector<ColumnRuns>(collect_sector);
  surface_.Estimate(*scan);
  ForEachSector<GroundSurface::Patches>(classify_sector);
  RaiseSilhouettes(scan);
}

void GroundClassifier::Preclassify(int first_cell, ColumnRuns* runs,
                                   GroundSurface::SectorStatistics* statistics,
                                   DeskewedScan* scan) const {
  constexpr float kTopRiseM = 0.1F;
  constexpr float kTopDepthM = 2;
  const float min_wall_m = options_.max_height_m;
  runs->Load(*scan, first_cell, options_.reflection_depth_m);
  const int count = runs->count();
  const int padded = RoundUpToBatch(count);
  std::array<uint8_t, Scan::kMaxRings> is_candidate;
  for (int i = 0; i < padded; ++i) {
    const bool off_ground = runs->IsOffGround(i, i + 1, min_wall_m);
    is_candidate[i] = AndNot(i < count, off_ground);
  }

  // Level returns that are high up and just behind a wall lie on top of something, such as a
  // bonnet, a roof or a hedge. They are no candidates.
  struct TopOfWall {
    int first;  // The wall's first return. The rule holds from there to the next wall.
    float z;
    float ends_m;
  };
  std::array<TopOfWall, Scan::kMaxRings / 2 + 2> tops;
  TopOfWall* top = &(tops[0] = {});
  uint8_t* on_wall = &scan->on_wall[first_cell];
  std::fill_n(on_wall, scan->rings, 0);
  runs->ForEachLongRun([&](int start, int end) {
    const bool wall = runs->z(end - 1) - runs->z(start) > min_wall_m;
    const bool candidate = !wall && !runs->IsOffGround(start, end, min_wall_m);
    for (int i = start; i < end; ++i) {
      on_wall[runs->ring(i)] = wall;
      is_candidate[i] = candidate;
    }
    if (!wall) return;
    statistics->AddWall(surface_.BinOf(runs->range_m(start)), runs->z(start), end - start);
    if (runs->range_m(start) <= top->ends_m) return;
    *++top = {start, runs->z(start) + min_wall_m + kTopRiseM, runs->range_m(start) + kTopDepthM};
  });
  top[1].first = count;

  for (const TopOfWall* next = tops.data() + 1; next <= top; ++next) {
    const auto [first, top_z, ends_m] = *next;
    const int end = next[1].first;
    ForBatch(padded, [&](int i) {
      is_candidate[i] &=
          (i < first) | (i >= end) | (runs->range_m(i) > ends_m) | (runs->z(i) < top_z);
    });
  }
  const ColumnRuns::Flags stacked = runs->FindStacked();
  ForEachWhere(
      padded, [&](int i) { return stacked[i]; },
      [&](int i) {
        is_candidate[i] = 0;
        if (on_wall[runs->ring(i)] != 0) return;
        on_wall[runs->ring(i)] = 1;
        // It may be a plant, so it keeps the surface from rising but does not outvote the ground.
        statistics->AddWall(surface_.BinOf(runs->range_m(i)), runs->z(i), 0);
      });
  std::array<int, Scan::kMaxRings> steps;
  ForBatch(padded, [&](int i) { steps[i] = GroundSurface::StepOf(runs->range_m(i)); });
  ForEachWhere(
      padded, [&](int i) { return is_candidate[i]; },
      [&](int i) {
        statistics->AddCandidate(surface_.BinOfStep(steps[i]), runs->range_m(i), runs->z(i));
      });
}

void GroundClassifier::ClassifyByHeight(int column, const GroundSurface::Patches& patches,
                                        DeskewedScan* scan) const {
  const int count = scan->cells_per_column();
  const float* __restrict range_m = &scan->range_m[column * count];
  const float* __restrict z = &scan->z[column * count];
  const uint8_t* __restrict on_wall = &scan->on_wall[column * count];
  const uint8_t* __restrict intensity = &scan->intensity[column * count];
  float* __restrict height_m = &scan->height_m[column * count];
  PointClass* __restrict point_class = &scan->point_class[column * count];
  // Only the look-up is done one by one.
  std::array<int, Scan::kMaxRings * Scan::kMaxSlices> steps;
  std::array<GroundSurface::Patch, steps.size()> under;
  ForBatch(count, [&](int i) { steps[i] = GroundSurface::StepOf(range_m[i]); });
#pragma GCC unroll 8
  for (int i = 0; i < count; ++i)
    std::memcpy(&under[i], &patches[surface_.BinOfStep(steps[i])], sizeof(under[i]));
  ForBatch(count,
           [&](int i) { height_m[i] = z[i] - (under[i].offset + under[i].slope * range_m[i]); });
  const float max_height_m = options_.max_height_m;
  const float max_foot_m = options_.max_foot_height_m;
  const float reflection_m = -options_.reflection_depth_m;
  ForBatch(count, [&](int i) {
    const bool raised = height_m[i] > (on_wall[i] != 0 ? max_foot_m : max_height_m);
    const float lowest_m = intensity[i] <= kWeakIntensity ? reflection_m : -kMaxRangeM;
    const PointClass usable = raised ? PointClass::kRaised : PointClass::kGround;
    const PointClass real = height_m[i] < lowest_m ? PointClass::kDiscarded : usable;
    point_class[i] = range_m[i] > 0 ? real : PointClass::kDiscarded;
  });
}

}  // namespace sightline
