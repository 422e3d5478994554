#ifndef SIGHTLINE_ENGINE_PREPROCESSING_RASTER_CLUSTERER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_RASTER_CLUSTERER_H_

#include <cstdint>
#include <vector>

#include "engine/core/disjoint_sets.h"
#include "engine/core/option.h"
#include "engine/core/raster.h"
#include "engine/preprocessing/stages.h"

namespace sightline {

// How the expressway profile clusters.
struct RasterOptions {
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

  OptionList List();
};

// Groups volumes by the cells that they fall into, seen from above (Xie et al. 2019): obstacle
// cells belong together if they are among each other's eight neighbours, or if a gap between them
// is filled. A cell with too few returns goes with one obstacle cell beside it, and links nothing.
class RasterClusterer : public ClusterStage {
 public:
  explicit RasterClusterer(const RasterOptions& options);

  void Group(const PlacedScan& scan, Clusters* clusters) override;

 private:
  static constexpr uint16_t kEmpty = UINT16_MAX;

  struct Cell {
    int32_t place = 0;   // In Level::index_of_place.
    int32_t volume = 0;  // Its first, which stands for all in `sets_`.
    int32_t points = 0;
    float bottom_m = 0;
    float top_m = 0;
    bool attached = false;
  };

  // The cells of one size, in two storeys: what begins overhead is kept apart from what is under
  // it.
  struct Level {
    explicit Level(const Raster& layout);

    Raster raster;
    std::vector<uint16_t> index_of_place;  // Into `cells`; all kEmpty between scans.
    std::vector<Cell> cells;
  };

  void Add(const Volume& volume, int index, Level* level);
  void JoinCells(const PlacedScan& scan, const Clusters& clusters, Level* level);
  void JoinInStorey(const Volume& volume, float column_step_rad, Cell* cell, Level* level);
  void JoinWithBeneath(float max_gap_m, Cell* cell, Level* level);
  // Returns whether both are obstacle cells.
  bool Join(Cell* a, Cell* b);
  void JoinAcrossSeam(const PlacedScan& scan, const Clusters& clusters);

  RasterOptions options_;
  Level near_;
  Level far_;
  DisjointSets sets_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_RASTER_CLUSTERER_H_
