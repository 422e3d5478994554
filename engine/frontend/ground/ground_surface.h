#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_SURFACE_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_SURFACE_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "engine/frontend/deskewed_scan.h"

namespace sightline {

// Estimates the height of the ground around the sensor by region growing on a polar grid. The grid
// has sectors of equal angle, and range bins that deepen with range, as the gaps between rings do.
//
// Each cell holds the mean of its lowest candidates. The growth starts on the plane that the
// vehicle stands on and moves outward one bin at a time. In each sector a front predicts the
// ground's height from the last accepted cell and its slope. A cell is accepted if it lies within a
// tolerance of the prediction, which widens with the distance since ground was last seen. A sector
// that is in a shadow takes over the front of a neighbour that has seen ground more recently.
//
// Across a shadow, a front may land on a car's bonnet. But walls stand on the ground, so a front
// that is above the foot of a wall is lowered to it.
//
// Ground that the vehicle's other sensors have seen serves as one more neighbour. So a sensor that
// sees little ground itself is not led astray by the tops of things.
class GroundSurface {
 public:
  static constexpr int kSectors = 240;
  static constexpr int kMaxBins = 128;

  // Over one cell the ground is at z = offset + slope * range.
  struct Patch {
    float offset;
    float slope;
  };

  using Patches = std::array<Patch, kMaxBins>;

  // Sums while candidates are added, then means.
  struct Cell {
    float z = 0;
    float range_m = 0;
    float count = 0;
    float wall_foot_z = kMaxRangeM;  // The lowest return on a wall.
  };

  // The candidates and walls of one sector, by bin.
  class SectorStatistics {
   public:
    // Adds a return that may be ground. A cell keeps the mean of those within 0.2 m of the lowest.
    void AddCandidate(int bin, float range_m, float z) {
      constexpr float kLevelM = 0.2F;
      Cell& cell = cells_[bin];
      const float rise_m = z * cell.count - cell.z;  // Over the mean, times the count.
      if (std::abs(rise_m) > kLevelM * cell.count) [[unlikely]] {
        if (rise_m > 0) return;
        cell = {};
      }
      cell.z += z;
      cell.range_m += range_m;
      ++cell.count;
    }

    // Notes a steep run of returns, by its lowest one.
    void AddWall(int bin, float foot_z, int returns) {
      walls_[bin].foot_z = std::min(walls_[bin].foot_z, foot_z);
      walls_[bin].returns += returns;
    }

    Cell MeanOf(int bin) const;

   private:
    struct Wall {
      float foot_z = kMaxRangeM;
      float returns = 0;
    };

    std::array<Cell, kMaxBins> cells_;
    std::array<Wall, kMaxBins> walls_;
  };

  // Ground may rise by `max_step_m` at once, and by `max_slope` over a short way.
  GroundSurface(float max_step_m, float max_slope);

  static int FirstColumnOf(int sector, int columns) {
    return (sector * columns + kSectors - 1) / kSectors;
  }
  // A range is first quantised to a step, which vectorises, and then looked up.
  static int StepOf(float range_m) { return static_cast<int>(range_m * kStepsPerM); }
  int BinOfStep(int step) const { return bin_of_range_[step]; }
  int BinOf(float range_m) const { return BinOfStep(StepOf(range_m)); }

  // A scan goes through these four in turn. Threads may share out the sectors.
  void Begin(const DeskewedScan& scan);
  void SetSector(int sector, const SectorStatistics& statistics);
  // Drops cells that stand out from their neighbours, grows the ground outward from under the
  // vehicle, and fills the cells that have none.
  void Estimate(const DeskewedScan& scan);
  // By bin, as far as the scan's returns reach.
  void FitPatches(int sector, Patches* patches) const;

 private:
  static constexpr int kStepsPerM = 4;

  // The estimate of the ground in one sector, at the range that the growth has reached.
  struct Front {
    float z = 0;
    float range_m = 0;
    float slope = 0;
    float unseen_m = 0;  // The distance from the nearest accepted cell.
  };

  int bins() const { return static_cast<int>(bin_start_m_.size()) - 1; }
  void StartUnderVehicle(const DeskewedScan& scan);
  void FindNextCells();
  void FilterByMedian(int bin);
  void BorrowGround(const DeskewedScan& scan, int bin);
  void Grow(int bin);
  void SpreadSideways(int bin, int step);
  // If the cell fits the front's prediction, the front updated with it. Otherwise the front
  // unchanged.
  Front Accept(Cell cell, Front front) const;

  float max_step_m_;
  float max_slope_;
  std::vector<uint8_t> bin_of_range_;
  std::vector<float> bin_start_m_;
  int used_bins_ = 0;
  std::vector<Cell> cells_;    // By bin, then by sector.
  std::vector<float> next_z_;  // Of the first filled cell from each one outward.
  std::array<Front, kSectors> fronts_;
  std::vector<Front> nodes_;  // Each cell's front, laid out like cells_.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_SURFACE_H_
