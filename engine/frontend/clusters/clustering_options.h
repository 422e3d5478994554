#ifndef SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_CLUSTERING_OPTIONS_H_
#define SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_CLUSTERING_OPTIONS_H_

#include "engine/core/geometry.h"
#include "engine/core/option.h"

namespace sightline {

// How the urban profile clusters.
struct ClusteringOptions {
  // Volumes this close in range always belong together.
  double range_tolerance_m = 0.35;
  // A surface met at a flatter angle than this falls apart (the adaptive breakpoint's lambda).
  double min_incidence_rad = Radians(8);
  // Volumes join across this gap in height, plus the gap between rings.
  double height_tolerance_m = 0.4;
  // Volumes join across this gap to the side, as dark paint and glass leave.
  double max_side_gap_m = 0.35;

  OptionList List() {
    return {{"range_tolerance_m", &range_tolerance_m, 0.05, 3},
            {"min_incidence_rad", &min_incidence_rad, 0.02, 1},
            {"height_tolerance_m", &height_tolerance_m, 0, 3},
            {"max_side_gap_m", &max_side_gap_m, 0, 2}};
  }
};

// How the expressway profile clusters.
struct RasterOptions {
  static constexpr int kLongestGapCells = 7;

  // The side of a cell.
  double cell_size_m = 0.4;
  // Ahead, behind and to each side. What lies beyond is not grouped, and not tracked.
  double reach_m = 80;
  // Up to this far ahead, behind and aside, cells are only this wide, so that a car close to a
  // barrier stays apart from it. They keep their length, since returns are sparse along the road.
  double near_reach_m = 30;
  double near_cell_width_m = 0.15;
  // This many returns make an obstacle cell.
  int min_points = 2;
  // A gap of up to this many cells is filled, if the tops at its ends differ by no more than this.
  int max_gap_cells = 3;
  double similar_height_m = 0.3;

  OptionList List() {
    return {{"cell_size_m", &cell_size_m, 0.2, 1},
            {"reach_m", &reach_m, 20, 120},
            {"near_reach_m", &near_reach_m, 0, 60},
            {"near_cell_width_m", &near_cell_width_m, 0.1, cell_size_m},
            {"min_points", &min_points, 1, 100},
            {"max_gap_cells", &max_gap_cells, 0, kLongestGapCells},
            {"similar_height_m", &similar_height_m, 0, 5}};
  }
};

// How the off-road profile clusters.
struct RegionOptions {
  // Off-road only. Neighbouring returns join within this distance, plus the gap between beams.
  double max_distance_m = 0.5;
  // Off-road only. A region grows past this many beams that gave no return, or met something else.
  int max_skipped_beams = 5;

  OptionList List() {
    return {{"max_distance_m", &max_distance_m, 0.05, 3},
            {"max_skipped_beams", &max_skipped_beams, 0, 30}};
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_CLUSTERING_OPTIONS_H_
