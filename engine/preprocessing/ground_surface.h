#ifndef SIGHTLINE_ENGINE_PREPROCESSING_GROUND_SURFACE_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_GROUND_SURFACE_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/placed_scan.h"

namespace sightline {

// The height of the ground around the sensor, on a polar grid whose cells grow with range, as the
// gaps between rings do.
class GroundSurface {
 public:
  static constexpr int kSectors = 240;

  // Over one cell the ground is at z = offset + slope * range.
  struct Patch {
    float offset = 0;
    float slope = 0;
  };

  // Ground may rise by `max_step_m` at once, and by `max_slope` over a short way.
  GroundSurface(float max_step_m, float max_slope);

  static int SectorOf(int column, int columns) { return column * kSectors / columns; }
  int BinOf(float range_m) const { return bin_of_range_[static_cast<int>(range_m * kStepsPerM)]; }

  void Clear();

  // Offers a return that may be ground. A cell keeps the mean of its lowest level of them.
  void AddCandidate(int sector, float range_m, float z) {
    Cell& cell = cells_[BinOf(range_m) * kSectors + sector];
    const float rise_m = z * cell.count - cell.z;  // Over the mean, times the count.
    if (rise_m > kLevelM * cell.count) return;
    if (rise_m < -kLevelM * cell.count) cell = {};
    cell.z += z;
    cell.range_m += range_m;
    ++cell.count;
  }

  // Notes a steep run of returns, by its lowest one.
  void AddWall(int sector, float range_m, float foot_z, int returns) {
    Wall& wall = walls_[BinOf(range_m) * kSectors + sector];
    wall.foot_z = std::min(wall.foot_z, foot_z);
    wall.returns += returns;
  }

  // Drops cells that stand out from their neighbours, grows the ground outward from under the
  // vehicle, and fills the cells that have none.
  void Estimate(const PlacedScan& scan);

  // A sector's patches, by bin.
  const Patch* PatchesOf(int sector) const { return &patches_[sector * bins()]; }

 private:
  static constexpr int kStepsPerM = 4;
  static constexpr float kLevelM = 0.2F;

  // Sums while candidates are added, then means.
  struct Cell {
    float z = 0;
    float range_m = 0;
    float count = 0;
  };

  struct Wall {
    float foot_z = kMaxRangeM;
    float returns = 0;
  };

  // What the region growth believes of one sector at the range that it has reached.
  struct Front {
    float z = 0;
    float range_m = 0;
    float slope = 0;
    float unseen_m = 0;  // The distance from the nearest accepted cell.
  };

  int bins() const { return static_cast<int>(bin_start_m_.size()) - 1; }
  void StartUnderVehicle(const PlacedScan& scan);
  void TakeMeans();
  void FindNextCells();
  void FilterByMedian(int bin);
  void Grow(int bin);
  void SpreadSideways(int bin, int step);
  bool Accept(const Cell& cell, Front* front) const;
  void FitPatches();

  float max_step_m_;
  float max_slope_;
  std::vector<uint8_t> bin_of_range_;
  std::vector<float> bin_start_m_;
  std::vector<Cell> cells_;  // By bin, then by sector.
  std::vector<Wall> walls_;
  std::vector<float> next_z_;  // Of the first filled cell from each one outward.
  std::array<Front, kSectors> fronts_;
  std::vector<Front> nodes_;  // Each cell's front, laid out like cells_.
  std::vector<Patch> patches_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_GROUND_SURFACE_H_
