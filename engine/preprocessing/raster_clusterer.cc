#include "engine/preprocessing/raster_clusterer.h"

#include <algorithm>
#include <span>
#include <utility>

#include "engine/core/simd.h"

namespace sightline {
namespace {

// Branches, signs and bridges begin above this height.
constexpr float kOverheadM = 2.2F;
constexpr float kStoreyGapM = 0.4F;

}  // namespace

OptionList RasterOptions::List() {
  return {{"cell_size_m", &cell_size_m, 0.2, 1},
          {"reach_m", &reach_m, 20, 120},
          {"near_reach_m", &near_reach_m, 0, 60},
          {"near_cell_width_m", &near_cell_width_m, 0.1, cell_size_m},
          {"min_points", &min_points, 1, 100},
          {"max_gap_cells", &max_gap_cells, 0, Raster::kBorder - 1},
          {"similar_height_m", &similar_height_m, 0, 5}};
}

RasterClusterer::Level::Level(const Raster& layout)
    : raster(layout), index_of_place(2 * layout.size(), kEmpty) {}

RasterClusterer::RasterClusterer(const RasterOptions& options)
    : options_(options),
      near_(Raster({options.cell_size_m, options.near_cell_width_m},
                   {options.near_reach_m, options.near_reach_m})),
      far_(Raster({options.cell_size_m, options.cell_size_m}, {options.reach_m, options.reach_m})) {
}

void RasterClusterer::Group(const PlacedScan& scan, Clusters* clusters) {
  near_.raster.TurnWith(scan.world_from_vehicle);
  far_.raster.TurnWith(scan.world_from_vehicle);
  // The levels overlap by the longest gap, so that nothing is cut where they meet.
  const float far_from_m =
      options_.near_reach_m - (options_.max_gap_cells + 1) * options_.cell_size_m;
  sets_.Reset(static_cast<int>(clusters->volumes.size()));
  Vectorised([&] {
    const std::span<const Volume> volumes = clusters->volumes;
    for (int index = 0; index < volumes.size(); ++index) {
      const Volume& volume = volumes[index];
      if (volume.noise) continue;
      const float reach_m = std::max(std::abs(far_.raster.Ahead(volume.x, volume.y)),
                                     std::abs(far_.raster.Left(volume.x, volume.y)));
      Add(volume, index, &near_);
      if (reach_m >= far_from_m) Add(volume, index, &far_);
    }
    JoinCells(scan, *clusters, &near_);
    JoinCells(scan, *clusters, &far_);
  });
  JoinAcrossSeam(scan, *clusters);
  clusters->GatherSets(&sets_);
}

void RasterClusterer::Add(const Volume& volume, int index, Level* level) {
  int place = level->raster.CellAt(volume.x, volume.y);
  if (place == kNoIndex) return;
  if (volume.bottom_m > kOverheadM) place += level->raster.size();
  uint16_t& cell_index = level->index_of_place[place];
  if (cell_index == kEmpty) {
    if (level->cells.size() == kEmpty) return;  // No real scene fills that many.
    cell_index = static_cast<uint16_t>(level->cells.size());
    Cell& cell = level->cells.emplace_back();
    cell.place = place;
    cell.volume = index;
    cell.points = volume.points;
    cell.bottom_m = volume.bottom_m;
    cell.top_m = volume.top_m;
    return;
  }
  Cell& cell = level->cells[cell_index];
  cell.points += volume.points;
  cell.bottom_m = std::min(cell.bottom_m, volume.bottom_m);
  cell.top_m = std::max(cell.top_m, volume.top_m);
  // The near level has each volume first.
  level == &near_ ? sets_.Attach(index, cell.volume) : sets_.Join(cell.volume, index);
}

void RasterClusterer::JoinCells(const PlacedScan& scan, const Clusters& clusters, Level* level) {
  for (Cell& cell : level->cells) {
    const Volume& volume = clusters.volumes[cell.volume];
    JoinInStorey(volume, std::abs(scan.fan.step_rad), &cell, level);
    if (cell.place >= level->raster.size()) {
      JoinWithBeneath(kStoreyGapM + volume.range_m * scan.ring_step_rad, &cell, level);
    }
  }
  for (const Cell& cell : level->cells) level->index_of_place[cell.place] = kEmpty;
  level->cells.clear();
}

// Looks forwards and to the left only, which meets every pair once.
void RasterClusterer::JoinInStorey(const Volume& volume, float column_step_rad, Cell* cell,
                                   Level* level) {
  const Raster& raster = level->raster;
  const float similar_height_m = options_.similar_height_m;
  const auto join_with = [&](int offset, bool across_gap) {
    const int index = level->index_of_place[cell->place + offset];
    if (index == kEmpty) return false;
    Cell& other = level->cells[index];
    return (!across_gap || std::abs(other.top_m - cell->top_m) <= similar_height_m) &&
           Join(cell, &other);
  };
  const int max_step = options_.max_gap_cells + 1;
  // A coarse sensor's neighbouring columns are more than a cell apart, with no beam between them.
  const int column_cells =
      std::min(1 + FloorToInt(volume.range_m * column_step_rad / raster.cell_size_m().y), max_step);
  bool linked = false;
  for (int step = 1; step <= max_step && !linked; ++step) {
    for (int aside = -column_cells; aside <= column_cells; ++aside)
      linked |= join_with(step * raster.row_stride() + aside, step > 1);
  }
  // Returns are sparse along the beams and dense across them. Ahead and behind, a gap to the side
  // has thus been seen to be empty, as that between a car and a barrier.
  const bool beams_run_sideways =
      std::abs(raster.Left(volume.x, volume.y)) > std::abs(raster.Ahead(volume.x, volume.y));
  for (int step = 1; step <= (beams_run_sideways ? max_step : column_cells); ++step) {
    if (join_with(step, step > 1)) break;
  }
}

void RasterClusterer::JoinWithBeneath(float max_gap_m, Cell* cell, Level* level) {
  const int beneath = cell->place - level->raster.size();
  for (const int row : {-1, 0, 1}) {
    for (const int column : {-1, 0, 1}) {
      const int index = level->index_of_place[beneath + row * level->raster.row_stride() + column];
      if (index != kEmpty && cell->bottom_m - level->cells[index].top_m <= max_gap_m) {
        Join(cell, &level->cells[index]);
      }
    }
  }
}

bool RasterClusterer::Join(Cell* a, Cell* b) {
  if (a->points < b->points) std::swap(a, b);
  if (a->points < options_.min_points) return false;
  const bool both_obstacles = b->points >= options_.min_points;
  if (both_obstacles || !std::exchange(b->attached, true)) sets_.Join(a->volume, b->volume);
  return both_obstacles;
}

// A turn passes between the two sides of the seam, so the halves of a vehicle that follows are
// metres apart in the raster. They are at the same range, though.
void RasterClusterer::JoinAcrossSeam(const PlacedScan& scan, const Clusters& clusters) {
  constexpr int kColumns = 3;
  constexpr float kSameRangeM = 1.5F;  // Allows for 15 m/s between the vehicles.
  for (int early = 0; early < clusters.column_start[kColumns]; ++early) {
    const Volume& a = clusters.volumes[early];
    for (int late = clusters.column_start[scan.columns() - kColumns];
         late < clusters.volumes.size(); ++late) {
      const Volume& b = clusters.volumes[late];
      if (!a.noise && !b.noise && std::abs(a.range_m - b.range_m) < kSameRangeM &&
          (a.bottom_m > kOverheadM) == (b.bottom_m > kOverheadM)) {
        sets_.Join(early, late);
      }
    }
  }
}

}  // namespace sightline
