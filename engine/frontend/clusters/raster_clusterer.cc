#include "engine/frontend/clusters/raster_clusterer.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "engine/core/simd.h"

namespace sightline {
namespace {

// Branches, signs and bridges begin above this height.
constexpr float kOverheadM = 2.2F;
// What is overhead joins what is beneath it across this gap, as a truck's roof joins its side.
constexpr float kRoofGapM = 0.4F;
static_assert(RasterOptions::kLongestGapCells < Raster::kBorder);

}  // namespace

RasterClusterer::CellSet::CellSet(const Raster& layout)
    : raster(layout), index_of_place(2 * layout.size(), kEmpty) {}

RasterClusterer::RasterClusterer(const RasterOptions& options)
    : options_(options),
      near_(Raster({options.cell_size_m, options.near_cell_width_m},
                   {options.near_reach_m, options.near_reach_m})),
      far_(Raster({options.cell_size_m, options.cell_size_m}, {options.reach_m, options.reach_m})) {
}

void RasterClusterer::Group(const DeskewedScan& scan, const VolumeTable& table,
                            Clusters* clusters) {
  near_.raster.TurnWith(scan.world_from_vehicle);
  far_.raster.TurnWith(scan.world_from_vehicle);
  // The near and the far cells overlap by the longest gap, so that no cluster is cut where they
  // meet.
  const float far_from_m =
      options_.near_reach_m - (options_.max_gap_cells + 1) * options_.cell_size_m;
  sets_.Reset(static_cast<int>(table.volumes.size()));
  Vectorised([&] {
    const std::span<const Volume> volumes = table.volumes;
    for (int index = 0; index < volumes.size(); ++index) {
      const Volume& volume = volumes[index];
      if (table.is_noise[index]) continue;
      const float reach_m = std::max(std::abs(far_.raster.Ahead(volume.x, volume.y)),
                                     std::abs(far_.raster.Left(volume.x, volume.y)));
      Add(volume, index, &near_);
      if (reach_m >= far_from_m) Add(volume, index, &far_);
    }
    JoinCells(scan, table, &near_);
    JoinCells(scan, table, &far_);
  });
  JoinAcrossSeam(scan, table);
  clusters->AssignSets(table.volumes, table.is_noise, &sets_);
}

void RasterClusterer::Add(const Volume& volume, int index, CellSet* cells) {
  int place = cells->raster.CellAt(volume.x, volume.y);
  if (place == kNoIndex) return;
  if (volume.bottom_m > kOverheadM) place += cells->raster.size();
  uint16_t& cell_index = cells->index_of_place[place];
  if (cell_index == kEmpty) {
    if (cells->filled.size() == kEmpty) return;  // No real scene fills that many.
    cell_index = static_cast<uint16_t>(cells->filled.size());
    Cell& cell = cells->filled.emplace_back();
    cell.place = place;
    cell.volume = index;
    cell.points = volume.points;
    cell.bottom_m = volume.bottom_m;
    cell.top_m = volume.top_m;
    return;
  }
  Cell& cell = cells->filled[cell_index];
  cell.points += volume.points;
  cell.bottom_m = std::min(cell.bottom_m, volume.bottom_m);
  cell.top_m = std::max(cell.top_m, volume.top_m);
  // A volume is added to the near cells first, so there it is still alone in its set.
  cells == &near_ ? sets_.Attach(index, cell.volume) : sets_.Join(cell.volume, index);
}

void RasterClusterer::JoinCells(const DeskewedScan& scan, const VolumeTable& table,
                                CellSet* cells) {
  for (Cell& cell : cells->filled) {
    const Volume& volume = table.volumes[cell.volume];
    JoinAtSameHeight(volume, scan.sweep.resolution_rad(), &cell, cells);
    if (cell.place >= cells->raster.size()) {
      JoinWithBeneath(kRoofGapM + volume.range_m * scan.ring_step_rad, &cell, cells);
    }
  }
  for (const Cell& cell : cells->filled) cells->index_of_place[cell.place] = kEmpty;
  cells->filled.clear();
}

// Looks forwards and to the left only, which meets every pair once.
void RasterClusterer::JoinAtSameHeight(const Volume& volume, float column_step_rad, Cell* cell,
                                       CellSet* cells) {
  const Raster& raster = cells->raster;
  const float similar_height_m = options_.similar_height_m;
  const auto join_with = [&](int offset, bool across_gap) {
    const int index = cells->index_of_place[cell->place + offset];
    if (index == kEmpty) return false;
    Cell& other = cells->filled[index];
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

void RasterClusterer::JoinWithBeneath(float max_gap_m, Cell* cell, CellSet* cells) {
  const int beneath = cell->place - cells->raster.size();
  for (const int row : {-1, 0, 1}) {
    for (const int column : {-1, 0, 1}) {
      const int index = cells->index_of_place[beneath + row * cells->raster.row_stride() + column];
      if (index != kEmpty && cell->bottom_m - cells->filled[index].top_m <= max_gap_m) {
        Join(cell, &cells->filled[index]);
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

// The two sides of the seam are measured a whole turn apart, so the halves of a vehicle that
// follows are metres apart in the raster. They are linked by their equal range.
void RasterClusterer::JoinAcrossSeam(const DeskewedScan& scan, const VolumeTable& table) {
  constexpr int kColumns = 3;
  constexpr float kSameRangeM = 1.5F;  // Allows for 15 m/s between the vehicles.
  for (int early = 0; early < table.column_start[kColumns]; ++early) {
    const Volume& a = table.volumes[early];
    for (int late = table.column_start[scan.columns() - kColumns]; late < table.volumes.size();
         ++late) {
      const Volume& b = table.volumes[late];
      if (!table.is_noise[early] && !table.is_noise[late] &&
          std::abs(a.range_m - b.range_m) < kSameRangeM &&
          (a.bottom_m > kOverheadM) == (b.bottom_m > kOverheadM)) {
        sets_.Join(early, late);
      }
    }
  }
}

}  // namespace sightline
