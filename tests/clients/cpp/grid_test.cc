#include "clients/cpp/grid.h"

#include <gtest/gtest.h>
#include <zstd.h>

#include <cmath>

namespace sightline::client {
namespace {

std::string Compressed(const std::string& cells) {
  std::string frame(ZSTD_compressBound(cells.size()), 0);
  frame.resize(ZSTD_compress(frame.data(), frame.size(), cells.data(), cells.size(), 1));
  return frame;
}

// One tile of 2 x 2 cells that covers x from -1 to 0 m, and y from 0 to 1 m.
v1::GridUpdate FullSet() {
  v1::GridUpdate update;
  update.set_reset(true);
  update.set_cell_size_m(0.5);
  update.set_tile_side_cells(2);
  update.add_layers(v1::LAYER_FUSED);
  update.add_layers(v1::LAYER_CLEARANCE);
  v1::Tile* tile = update.add_tiles();
  tile->mutable_key()->set_x(-1);
  tile->set_cells(Compressed({v1::CELL_CLASS_CURB, v1::CELL_CLASS_OBSTACLE, v1::CELL_CLASS_MARKING,
                              v1::CELL_CLASS_OVERHANG, 0, 0, 0, 70}));
  return update;
}

TEST(GridTest, FindsCellsAtNegativeCoordinates) {
  Grid grid;
  ASSERT_EQ(grid.Apply(FullSet()), absl::OkStatus());
  EXPECT_EQ(grid.ClassAt(-1, 0), v1::CELL_CLASS_CURB);
  EXPECT_EQ(grid.ClassAt(-0.1, 0.1), v1::CELL_CLASS_OBSTACLE);
  EXPECT_EQ(grid.ClassAt(-0.6, 0.9), v1::CELL_CLASS_MARKING);
  EXPECT_EQ(grid.ValueAt(v1::LAYER_CLEARANCE, -0.1, 0.9), 70);
}

TEST(GridTest, WhatItDoesNotHoldIsUnknown) {
  Grid grid;
  EXPECT_EQ(grid.ClassAt(0, 0), v1::CELL_CLASS_UNKNOWN);
  ASSERT_EQ(grid.Apply(FullSet()), absl::OkStatus());
  for (const double x_m : {0.0, -1.01, 1e300, std::nan("")}) {
    EXPECT_EQ(grid.ClassAt(x_m, 0.1), v1::CELL_CLASS_UNKNOWN) << x_m;
  }
  EXPECT_EQ(grid.ValueAt(v1::LAYER_CURB, -0.1, 0.1), std::nullopt);
}

TEST(GridTest, RefusesChangesBeforeAFullSet) {
  v1::GridUpdate update = FullSet();
  update.set_reset(false);
  EXPECT_TRUE(absl::IsFailedPrecondition(Grid().Apply(update)));
}

TEST(GridTest, RefusesAbsurdTiles) {
  v1::GridUpdate update = FullSet();
  update.set_tile_side_cells(1 << 20);
  EXPECT_TRUE(absl::IsInvalidArgument(Grid().Apply(update)));
}

TEST(GridTest, ADamagedTileLeavesNothingStaleBehind) {
  for (const std::string& cells :
       {std::string("no frame"), Compressed("short"), Compressed("far too many cells")}) {
    Grid grid;
    v1::GridUpdate update = FullSet();
    ASSERT_EQ(grid.Apply(update), absl::OkStatus());
    update.set_reset(false);
    update.mutable_tiles(0)->set_cells(cells);
    EXPECT_TRUE(absl::IsDataLoss(grid.Apply(update)));
    EXPECT_TRUE(grid.Keys().empty());
  }
}

}  // namespace
}  // namespace sightline::client
