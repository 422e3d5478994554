#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_CROSS_SECTION_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_CROSS_SECTION_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "engine/core/vehicle.h"
#include "engine/stationary/corridor.h"
#include "engine/stationary/corridor_options.h"
#include "engine/stationary/corridors/path_walker.h"
#include "engine/stationary/grid/block_grid.h"

namespace sightline {

// The spacing, in cells, at which samples meet every cell however the path is turned.
inline constexpr double kSampleSpacing = 0.7;

// Reads one road element from the grid, along several lines across the path (Rieken and Maurer
// 2020, figure 7).
class CrossSection {
 public:
  CrossSection(const CorridorOptions& options, const VehicleShape& vehicle, double cell_size_m);

  // The readings of the grid that one Read takes.
  int samples() const { return lines_ * (2 * centre_ + 1 + 2 * (2 * vehicle_reach_ + 1)); }

  void Read(const BlockGrid& grid, const Traffic& traffic, const PathWalker& path, double station_m,
            RoadElement* element);

  // The highest obstacle within an interval of the element last read.
  float HeightOf(const Interval& interval) const;

 private:
  void ReadLine(const BlockGrid& grid, const PathPose& pose);
  void ReadRoughness(const BlockGrid& grid, const PathWalker& path, double station_m);
  void Label(RoadElement* element);
  // For the bounds, unknown road that a vehicle has just driven over is free.
  void FreeDrivenOver(const BlockGrid& grid, const Traffic& traffic, const PathPose& anchor);
  // Whether a verge begins so many samples to the left (1) or right (-1).
  bool BeginsVerge(int side, int distance) const;
  int SampleAt(int side, int distance) const {
    return centre_ + side * std::min(distance, centre_);
  }
  // Walks from the anchor to the left (1) or right (-1).
  Bound FindBound(int side) const;
  void FindHeadroom(RoadElement* element) const;
  float OffsetOf(float sample) const { return (sample - centre_) * step_m_; }

  double element_length_m_;
  float step_m_;
  int lines_;
  int centre_;         // The sample on the path.
  int vehicle_reach_;  // In samples to either side.
  // By sample: the line being read, and what all lines so far have found.
  std::vector<uint8_t> line_;
  std::vector<uint16_t> classes_;  // A bit for each CellClass.
  std::vector<uint8_t> unknown_lines_;
  std::vector<uint8_t> curb_lines_;
  std::vector<uint8_t> rough_lines_;
  std::vector<uint8_t> obstacle_tops_;
  std::vector<CellClass> labels_;

  uint8_t lowest_overhang_ = 0;
  std::vector<uint8_t> clear_heights_;  // By sample under the vehicle.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_CROSS_SECTION_H_
