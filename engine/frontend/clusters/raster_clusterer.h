#ifndef SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_RASTER_CLUSTERER_H_
#define SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_RASTER_CLUSTERER_H_

#include <cstdint>
#include <vector>

#include "engine/core/disjoint_sets.h"
#include "engine/core/grid/raster.h"
#include "engine/frontend/clusters/cluster_stage.h"
#include "engine/frontend/clusters/clustering_options.h"

namespace sightline {

// Connected components in a bird's-eye raster (Xie et al. 2019).
//
// A cell with enough returns is an obstacle cell. Obstacle cells are linked to their eight
// neighbours, and across a short gap if their tops are of similar height. A cell with too few
// returns joins one obstacle cell beside it, but links nothing.
//
// There are two departures from the paper. Near the vehicle the cells are narrower, so that a car
// stays apart from a barrier. And volumes that start above 2.2 m are clustered separately, so that
// a bridge does not merge with the vehicles under it.
class RasterClusterer : public ClusterStage {
 public:
  explicit RasterClusterer(const RasterOptions& options);

  void Group(const DeskewedScan& scan, const VolumeTable& table, Clusters* clusters) override;

 private:
  static constexpr uint16_t kEmpty = UINT16_MAX;

  struct Cell {
    int32_t place = 0;   // In CellSet::index_of_place.
    int32_t volume = 0;  // Its first volume, which represents the cell in `sets_`.
    int32_t points = 0;
    float bottom_m = 0;
    float top_m = 0;
    bool attached = false;  // It has too few returns, and has joined an obstacle cell.
  };

  // The cells of one size. Each place has two: one for what starts below 2.2 m, and a whole raster
  // further on, one for what is overhead.
  struct CellSet {
    explicit CellSet(const Raster& layout);

    Raster raster;
    std::vector<uint16_t> index_of_place;  // Into `filled`; all kEmpty between scans.
    std::vector<Cell> filled;
  };

  void Add(const Volume& volume, int index, CellSet* cells);
  void JoinCells(const DeskewedScan& scan, const VolumeTable& table, CellSet* cells);
  void JoinAtSameHeight(const Volume& volume, float column_step_rad, Cell* cell, CellSet* cells);
  void JoinWithBeneath(float max_gap_m, Cell* cell, CellSet* cells);
  // Returns whether both are obstacle cells.
  bool Join(Cell* a, Cell* b);
  void JoinAcrossSeam(const DeskewedScan& scan, const VolumeTable& table);

  RasterOptions options_;
  CellSet near_;
  CellSet far_;
  DisjointSets sets_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_RASTER_CLUSTERER_H_
