#include "engine/preprocessing/ground_classifier.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "engine/core/parallel.h"
#include "engine/preprocessing/column_runs.h"

namespace sightline {
namespace {

// Calls work(sector, &scratch) in parallel.
template <typename Scratch, typename Work>
void ForEachSector(Work work) {
  ForEachStretchInParallel(GroundSurface::kSectors, [&](int first, int end) {
    Vectorised([&] {
      Scratch scratch;
      for (int sector = first; sector < end; ++sector) work(sector, &scratch);
    });
  });
}

}  // namespace

OptionList GroundOptions::List() {
  return {{"max_height_m", &max_height_m, 0.02, 1},
          {"max_foot_height_m", &max_foot_height_m, 0, 1},
          {"max_step_m", &max_step_m, 0.02, 1},
          {"max_slope_change", &max_slope_change, 0.01, 2},
          {"reflection_depth_m", &reflection_depth_m, 0.1, 10}};
}

GroundClassifier::GroundClassifier(const GroundOptions& options)
    : options_(options), surface_(options.max_step_m, options.max_slope_change) {}

void GroundClassifier::Classify(PlacedScan* scan) {
  scan->on_wall.resize(scan->cells());
  scan->height_m.resize(scan->cells());
  scan->point_class.resize(scan->cells());
  surface_.Begin(*scan);
  const auto columns_of = [scan](int sector) {
    return std::pair(GroundSurface::FirstColumnOf(sector, scan->columns()),
                     GroundSurface::FirstColumnOf(sector + 1, scan->columns()));
  };
  const auto survey_sector = [&](int sector, ColumnRuns* runs) {
    GroundSurface::Survey survey;
    for (auto [column, end] = columns_of(sector); column < end; ++column) {
      for (int slice = 0; slice < scan->slices; ++slice)
        Preclassify((column * scan->slices + slice) * scan->rings, runs, &survey, scan);
    }
    surface_.SetSector(sector, survey);
  };
  const auto classify_sector = [&](int sector, GroundSurface::Patches* patches) {
    surface_.FitPatches(sector, patches);
    for (auto [column, end] = columns_of(sector); column < end; ++column)
      ClassifyByHeight(column, *patches, scan);
  };
  ForEachSector<ColumnRuns>(survey_sector);
  surface_.Estimate(*scan);
  ForEachSector<GroundSurface::Patches>(classify_sector);
}

void GroundClassifier::Preclassify(int first_cell, ColumnRuns* runs, GroundSurface::Survey* survey,
                                   PlacedScan* scan) const {
  constexpr float kShelfRiseM = 0.1F;
  constexpr float kShelfDepthM = 2;
  const float min_wall_m = options_.max_height_m;
  runs->Load(*scan, first_cell, options_.reflection_depth_m);
  const int count = runs->count();
  const int padded = RoundUpToBatch(count);
  std::array<uint8_t, Scan::kMaxRings> offered;
  for (int i = 0; i < padded; ++i)
    offered[i] = (i < count) > runs->IsOffGround(i, i + 1, min_wall_m);

  // What is level but high just behind a wall lies on top of it: a bonnet, a roof, a hedge.
  struct Shelf {
    int first;  // The return from which it holds.
    float z;
    float ends_m;
  };
  std::array<Shelf, Scan::kMaxRings / 2 + 2> shelves;
  Shelf* shelf = &(shelves[0] = {});
  uint8_t* on_wall = &scan->on_wall[first_cell];
  std::fill_n(on_wall, scan->rings, 0);
  runs->ForEachLongRun([&](int start, int end) {
    const bool wall = runs->z(end - 1) - runs->z(start) > min_wall_m;
    const bool offer = !wall && !runs->IsOffGround(start, end, min_wall_m);
    for (int i = start; i < end; ++i) {
      on_wall[runs->ring(i)] = wall;
      offered[i] = offer;
    }
    if (!wall) return;
    survey->AddWall(surface_.BinOf(runs->range_m(start)), runs->z(start), end - start);
    if (runs->range_m(start) <= shelf->ends_m) return;
    *++shelf = {start, runs->z(start) + min_wall_m + kShelfRiseM,
                runs->range_m(start) + kShelfDepthM};
  });
  shelf[1].first = count;

  for (const Shelf* next = shelves.data() + 1; next <= shelf; ++next) {
    const auto [first, top_z, ends_m] = *next;
    const int end = next[1].first;
    ForBatch(padded, [&](int i) {
      offered[i] &= (i < first) | (i >= end) | (runs->range_m(i) > ends_m) | (runs->z(i) < top_z);
    });
  }
  std::array<int, Scan::kMaxRings> steps;
  ForBatch(padded, [&](int i) { steps[i] = GroundSurface::StepOf(runs->range_m(i)); });
  ForEachWhere(
      padded, [&](int i) { return offered[i]; },
      [&](int i) {
        survey->AddCandidate(surface_.BinOfStep(steps[i]), runs->range_m(i), runs->z(i));
      });
}

void GroundClassifier::ClassifyByHeight(int column, const GroundSurface::Patches& patches,
                                        PlacedScan* scan) const {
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
