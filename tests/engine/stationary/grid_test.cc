#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <map>
#include <random>
#include <thread>
#include <utility>
#include <vector>

#include "engine/stationary/grid/block_grid.h"
#include "engine/stationary/grid/fusion.h"
#include "engine/stationary/grid/layers.h"
#include "gtest/gtest.h"

namespace sightline {
namespace {

void FillEveryBlock(uint8_t value, BlockGrid* grid) {
  for (int slot = 0; slot < grid->window().slots(); ++slot) {
    grid->Write(slot)[Layer::kReflectance].fill(value);
  }
}

bool HoldsOnly(const GridSnapshot& snapshot, uint8_t value) {
  return !snapshot.blocks.empty() &&
         std::all_of(snapshot.blocks.begin(), snapshot.blocks.end(), [value](const auto& block) {
           const LayerCells& cells = (*block)[Layer::kReflectance];
           return std::count(cells.begin(), cells.end(), value) == kBlockCells;
         });
}

TEST(BlockGridTest, KeepsExactlyTheBlocksThatStayInTheWindow) {
  std::mt19937 random(1);
  std::uniform_real_distribution place_m(-20.0, 20.0);
  BlockGrid grid(30, 0.25);
  std::map<BlockKey, uint8_t> expected;
  for (int step = 1; step < 250; ++step) {
    const Vec2 centre = {place_m(random), place_m(random)};
    grid.CentreOn(centre);
    const GridWindow& window = grid.window();
    for (const Vec2 reach : {Vec2{15, 15}, Vec2{-15, -15}}) {
      const Vec2 edge = window.ToGrid(centre + reach);
      ASSERT_TRUE(window.Contains(edge.x, edge.y));
    }
    const Vec2 at = window.ToGrid(centre);
    const int slot = window.AddressOf(static_cast<int>(at.x), static_cast<int>(at.y)).slot;
    grid.Write(slot)[Layer::kReflectance].fill(step);
    EXPECT_EQ(grid.At(Layer::kReflectance, at.x, at.y), step);
    expected[{static_cast<int>(std::floor(centre.x / 8)),
              static_cast<int>(std::floor(centre.y / 8))}] = step;
    std::erase_if(expected, [&](const auto& entry) {
      return !window.Contains((entry.first.x - window.corner.x) * kBlockSide,
                              (entry.first.y - window.corner.y) * kBlockSide);
    });
    GridSnapshot snapshot;
    grid.TakeSnapshot(&snapshot);
    ASSERT_EQ(snapshot.blocks.size(), expected.size());
    auto block = snapshot.blocks.begin();
    for (const auto& [key, value] : expected) {
      ASSERT_TRUE((*block)->key == key);
      ASSERT_EQ((**block++)[Layer::kReflectance][0], value);
    }
  }
}

TEST(BlockGridTest, ASnapshotNeverChangesAndOutlivesTheGrid) {
  GridSnapshot snapshot;
  {
    BlockGrid grid(20, 0.2);
    FillEveryBlock(1, &grid);
    grid.TakeSnapshot(&snapshot);
    std::atomic<bool> done = false;
    std::thread reader([&done, snapshot] {
      do {
        ASSERT_TRUE(HoldsOnly(snapshot, 1));
      } while (!done);
    });
    for (int step = 2; step < 100; ++step) {
      FillEveryBlock(step, &grid);
      grid.CentreOn({-3.0 * step, 0});
    }
    done = true;
    reader.join();
  }
  EXPECT_TRUE(HoldsOnly(snapshot, 1));
}

TEST(BlockGridTest, ThePoolStopsGrowingAndRecycledBlocksAreBlank) {
  BlockGrid grid(20, 0.2);
  GridSnapshot snapshot;
  for (int step = 1; step < 100; ++step) {
    grid.CentreOn({-3.0 * step, 2.0 * step});
    FillEveryBlock(step, &grid);
    grid.TakeSnapshot(&snapshot);
  }
  EXPECT_EQ(grid.pooled_blocks(), 2 * grid.window().slots());
  grid.Clear();
  EXPECT_EQ(grid.Write(0)[Layer::kReflectance][0], 0);
}

// Follows the first cell of a block.
class LayersTest : public testing::Test {
 protected:
  static ObservedBlock Flags(uint8_t flags, uint8_t brightness = 0) {
    return {.flags = {flags}, .brightness = {brightness}};
  }
  static uint8_t Units(float height_m) { return ToHeightUnits(height_m); }
  static uint8_t Inverted(float height_m) { return 255 - Units(height_m); }
  static ObservedBlock Beam(float height_m) {
    return {.lowest_beam = {static_cast<uint16_t>(ObservedBlock::kOpen << 8 | Inverted(height_m))}};
  }
  static ObservedBlock Hit(float bottom_m, float top_m, uint8_t flags = ObservedBlock::kSolidHit) {
    return {
        .flags = {flags}, .hit_bottom_inverted = {Inverted(bottom_m)}, .hit_top = {Units(top_m)}};
  }

  // Ten scans a second. Ground counts as seen for two seconds.
  CellClass See(const ObservedBlock& seen, int scans = 1) {
    for (int i = 0; i < scans; ++i) {
      UpdateRoadLayers(seen, block_.time + kAgeUnitNs, &block_);
      FuseRoadLayers(20, &block_);
      ++block_.revision;
    }
    return static_cast<CellClass>(block_[Layer::kFused][0]);
  }
  double Height(Layer layer) const { return block_[layer][0] * kHeightUnitM; }

  BlockGrid grid_{20, 0.2};
  GridBlock& block_ = grid_.Write(0);
};

TEST_F(LayersTest, AnObstacleShowsAtOnceAndIsGoneWithinASecond) {
  EXPECT_EQ(See({}, 5), CellClass::kUnknown);
  EXPECT_EQ(See(Beam(0.1F), 100), CellClass::kFreeInferred);
  EXPECT_EQ(See(Hit(0.5F, 1, 0)), CellClass::kFreeInferred);  // A stray return is not enough.
  EXPECT_EQ(See(Hit(0.5F, 1)), CellClass::kObstacle);
  EXPECT_EQ(See(Hit(0.5F, 1), 100), CellClass::kObstacle);
  EXPECT_EQ(See(Beam(0.1F), 10), CellClass::kFreeInferred);
  EXPECT_EQ(Height(Layer::kObstacleTop), 0);
}

TEST_F(LayersTest, BoundsWidenAndBeamsAboveThemClearNothing) {
  See(Hit(0.2F, 0.25F));
  See(Hit(0.1F, 0.2F));
  See(Hit(0.25F, 0.3F));
  EXPECT_EQ(See(Beam(0.4F), 50), CellClass::kObstacle);
  EXPECT_DOUBLE_EQ(Height(Layer::kObstacleBottom), 0.1);
  EXPECT_DOUBLE_EQ(Height(Layer::kObstacleTop), 0.3);
  EXPECT_NE(See(Flags(ObservedBlock::kUnderObject)), CellClass::kObstacle);
}

TEST_F(LayersTest, EvenTheLowestObstacleIsClearedButNotByABeamThatGrazesIt) {
  See(Hit(0.05F, 0.05F), 10);
  EXPECT_EQ(See(Beam(0), 6), CellClass::kFreeInferred);
  See(Hit(0.1F, 0.3F));
  EXPECT_EQ(See(Beam(0.25F), 50), CellClass::kObstacle);
}

TEST_F(LayersTest, AnOverhangKeepsItsLowestUndersideUntilBeamsPassThroughIt) {
  See(Beam(0.1F), 5);
  See({.overhang_bottom_inverted = {Inverted(3)}, .overhang_top = {Units(3.5F)}}, 3);
  See({.overhang_bottom_inverted = {Inverted(4)}, .overhang_top = {Units(5)}});
  EXPECT_EQ(See({.highest_beam = {Units(2.5F)}}, 50), CellClass::kOverhang);
  EXPECT_DOUBLE_EQ(Height(Layer::kClearance), 3);
  EXPECT_DOUBLE_EQ(Height(Layer::kOverhangTop), 5);
  EXPECT_EQ(See({.highest_beam = {Units(4)}}, 50), CellClass::kFreeInferred);
  EXPECT_EQ(Height(Layer::kClearance), 0);
}

TEST_F(LayersTest, GroundSeenAgesWithoutWrappingRound) {
  EXPECT_EQ(See(Flags(ObservedBlock::kOpen | ObservedBlock::kGroundSeen), 3),
            CellClass::kFreeGroundSeen);
  EXPECT_EQ(See({}, 20), CellClass::kFreeGroundSeen);
  for (int scan = 0; scan < 300; ++scan) ASSERT_EQ(See({}), CellClass::kFreeInferred);
  EXPECT_EQ(block_[Layer::kGroundAge][0], kNeverSeen - 1);
  EXPECT_EQ(block_[Layer::kGroundAge][1], kNeverSeen);
}

TEST_F(LayersTest, FeaturesOfTheGroundComeAndGoWithTheEvidence) {
  const auto on_roadway = [](uint8_t flags, uint8_t brightness, uint8_t findings = 0) {
    ObservedBlock seen = Flags(flags, brightness);
    seen.findings[0] = findings | ObservedBlock::kRoadway;
    return seen;
  };
  for (const auto& [seen, fused] : std::vector<std::pair<ObservedBlock, CellClass>>{
           {on_roadway(0, 200, ObservedBlock::kCurb), CellClass::kCurb},
           {on_roadway(ObservedBlock::kMarking, 200), CellClass::kMarking},
           {on_roadway(ObservedBlock::kDrop, 200), CellClass::kUnknown}}) {
    EXPECT_EQ(See(on_roadway(ObservedBlock::kOpen, 60), 50), CellClass::kFreeGroundSeen);
    EXPECT_EQ(See(seen, 10), fused);
    EXPECT_EQ(See({}, 50), fused);
  }
}

TEST_F(LayersTest, ADropYieldsToAReturnAtOnceAndToRingsOnBothSidesSlowly) {
  const uint8_t ground = ObservedBlock::kOpen | ObservedBlock::kGroundSeen;
  See(Flags(ObservedBlock::kDrop));
  EXPECT_EQ(See(Flags(ground), 8), CellClass::kUnknown);
  EXPECT_EQ(See(Flags(ground), 3), CellClass::kFreeGroundSeen);
  See(Flags(ObservedBlock::kDrop), 100);
  EXPECT_EQ(See(Flags(ground, 60), 4), CellClass::kFreeGroundSeen);
}

TEST_F(LayersTest, WhatWasSeenToHangStaysUntilBeamsPassThroughIt) {
  ObservedBlock hit = Hit(1.2F, 1.2F);
  See(hit, 10);
  EXPECT_EQ(See(Beam(0.1F), 20), CellClass::kFreeInferred) << "it may have been a car's roof";
  hit.findings[0] = ObservedBlock::kHangingHit;
  See(hit);
  EXPECT_EQ(See(Beam(0.1F), 100), CellClass::kObstacle);
  ObservedBlock through = Beam(0.1F);
  through.findings[0] = ObservedBlock::kSeenThrough;
  EXPECT_EQ(See(through, 6), CellClass::kFreeInferred);
}

TEST_F(LayersTest, ReflectanceIsLowPassed) {
  See(Flags(0, 100));
  See({});
  EXPECT_EQ(block_[Layer::kReflectance][0], 100);
  See(Flags(0, 200));
  EXPECT_NEAR(block_[Layer::kReflectance][0], 130, 25);
  See(Flags(0, 200), 50);
  EXPECT_NEAR(block_[Layer::kReflectance][0], 200, 4);
}

TEST(FusionTest, EachRuleOverridesTheWeakerOnes) {
  using enum Tristate;
  CellTristates cell = {.obstacle = kAbsent};
  const auto with = [&cell](Tristate CellTristates::*layer, Tristate value) {
    cell.*layer = value;
    return Fuse(cell);
  };
  EXPECT_EQ(Fuse({}), CellClass::kUnknown);
  EXPECT_EQ(Fuse(cell), CellClass::kFreeInferred);
  EXPECT_EQ(with(&CellTristates::ground_seen, kPresent), CellClass::kFreeGroundSeen);
  EXPECT_EQ(with(&CellTristates::marking, kPresent), CellClass::kFreeGroundSeen);
  EXPECT_EQ(with(&CellTristates::roadway, kPresent), CellClass::kMarking);
  EXPECT_EQ(with(&CellTristates::overhang, kPresent), CellClass::kOverhang);
  EXPECT_EQ(with(&CellTristates::obstacle, kUndecided), CellClass::kUnknown);
  cell.obstacle = kAbsent;
  EXPECT_EQ(with(&CellTristates::drop, kPresent), CellClass::kUnknown);
  EXPECT_EQ(with(&CellTristates::curb, kPresent), CellClass::kCurb);
  EXPECT_EQ(with(&CellTristates::obstacle, kPresent), CellClass::kObstacle);
}

}  // namespace
}  // namespace sightline
