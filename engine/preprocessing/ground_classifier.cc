#include "engine/preprocessing/ground_classifier.h"

#include <algorithm>
#include <array>

#include "engine/core/parallel.h"
#include "engine/preprocessing/column_runs.h"

namespace sightline {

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
  scan->on_wall.assign(scan->cells(), 0);
  scan->height_m.resize(scan->cells());
  scan->point_class.resize(scan->cells());
  surface_.Clear();
  // A wedge is whole sectors, so no two wedges share a cell of the surface.
  const auto for_each_wedge = [scan](auto work) {
    constexpr int kWedges = 8;
    static_assert(GroundSurface::kSectors % kWedges == 0);
    const auto first_column = [scan](int wedge) {
      return (wedge * scan->columns() + kWedges - 1) / kWedges;
    };
    ForEachInParallel(kWedges, [&](int wedge) {
      Vectorised([&] { work(first_column(wedge), first_column(wedge + 1)); });
    });
  };
  for_each_wedge([&](int first, int end) {
    ColumnRuns runs;
    for (int column = first; column < end; ++column) {
      for (int slice = 0; slice < scan->slices; ++slice) Preclassify(column, slice, &runs, scan);
    }
  });
  surface_.Estimate(*scan);
  for_each_wedge([&](int first, int end) {
    for (int column = first; column < end; ++column) ClassifyByHeight(column, scan);
  });
}

void GroundClassifier::Preclassify(int column, int slice, ColumnRuns* runs, PlacedScan* scan) {
  constexpr float kShelfRiseM = 0.1F;
  constexpr float kShelfDepthM = 2;
  const float min_wall_m = options_.max_height_m;
  const int sector = GroundSurface::SectorOf(column, scan->columns());
  const int first_cell = (column * scan->slices + slice) * scan->rings;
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
  runs->ForEachLongRun([&](int start, int end) {
    const bool wall = runs->z(end - 1) - runs->z(start) > min_wall_m;
    const bool offer = !wall && !runs->IsOffGround(start, end, min_wall_m);
    for (int i = start; i < end; ++i) {
      on_wall[runs->ring(i)] = wall;
      offered[i] = offer;
    }
    if (!wall) return;
    surface_.AddWall(sector, runs->range_m(start), runs->z(start), end - start);
    if (runs->range_m(start) <= shelf->ends_m) return;
    *++shelf = {start, runs->z(start) + min_wall_m + kShelfRiseM,
                runs->range_m(start) + kShelfDepthM};
  });
  shelf[1].first = count;

  shelf = shelves.data();
  ForEachWhere(
      padded, [&](int i) { return offered[i]; },
      [&](int i) {
        while (i >= shelf[1].first) ++shelf;
        if (runs->range_m(i) > shelf->ends_m || runs->z(i) < shelf->z)
          surface_.AddCandidate(sector, runs->range_m(i), runs->z(i));
      });
}

void GroundClassifier::ClassifyByHeight(int column, PlacedScan* scan) const {
  const GroundSurface::Patch* patches =
      surface_.PatchesOf(GroundSurface::SectorOf(column, scan->columns()));
  const int count = scan->cells_per_column();
  const float* __restrict range_m = &scan->range_m[column * count];
  const float* __restrict z = &scan->z[column * count];
  const uint8_t* __restrict on_wall = &scan->on_wall[column * count];
  const uint8_t* __restrict intensity = &scan->intensity[column * count];
  float* __restrict height_m = &scan->height_m[column * count];
  PointClass* __restrict point_class = &scan->point_class[column * count];
  for (int i = 0; i < count; ++i) {
    const GroundSurface::Patch& patch = patches[surface_.BinOf(range_m[i])];
    height_m[i] = z[i] - (patch.offset + patch.slope * range_m[i]);
  }
  const float max_height_m = options_.max_height_m;
  const float max_foot_m = options_.max_foot_height_m;
  const float reflection_m = -options_.reflection_depth_m;
  for (int i = 0; i < count; ++i) {
    const bool raised = height_m[i] > (on_wall[i] != 0 ? max_foot_m : max_height_m);
    const float lowest_m = intensity[i] <= kWeakIntensity ? reflection_m : -kMaxRangeM;
    const PointClass usable = raised ? PointClass::kRaised : PointClass::kGround;
    const PointClass real = height_m[i] < lowest_m ? PointClass::kDiscarded : usable;
    point_class[i] = range_m[i] > 0 ? real : PointClass::kDiscarded;
  }
}

}  // namespace sightline
