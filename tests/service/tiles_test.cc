// A grid that a client rebuilds from tiles equals the server's.

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <random>

#include "clients/cpp/grid.h"
#include "service/publish/to_proto.h"
#include "tests/service/receiver.h"

namespace sightline::service_internal {
namespace {

constexpr double kCellSizeM = 0.2;
constexpr double kBlockSizeM = kBlockSide * kCellSizeM;

// A grid that follows a wandering vehicle, and keeps only the promises of grid_block.h.
class RandomDrive {
 public:
  explicit RandomDrive(int seed) : random_(seed) {}

  uint64_t epoch() const { return epoch_; }
  const Result& result() const { return result_; }
  bool OneIn(int cases) { return random_() % cases == 0; }

  void Step() {
    if (OneIn(25)) {
      // Revisions start again, so the same key and revision now stand for other cells.
      ++epoch_;
      blocks_.clear();
      revisions_.clear();
    }
    const double reach_m = OneIn(10) ? 40 : 4;
    std::uniform_real_distribution<double> move_m(-reach_m, reach_m);
    Vec3& position = result_.world_from_vehicle.position;
    position = 0.9 * position + Vec3{move_m(random_), move_m(random_), 0};

    std::map<BlockKey, std::shared_ptr<const GridBlock>> shifted;
    result_.grid = {.cell_size_m = kCellSizeM};
    for (int x = -2; x <= 2; ++x) {
      for (int y = -2; y <= 2; ++y) {
        if (OneIn(20)) continue;
        const BlockKey key = {x + static_cast<int>(std::floor(position.x / kBlockSizeM)),
                              y + static_cast<int>(std::floor(position.y / kBlockSizeM))};
        result_.grid.blocks.push_back(shifted[key] = Updated(key, blocks_[key]));
      }
    }
    blocks_ = std::move(shifted);
  }

 private:
  std::shared_ptr<const GridBlock> Updated(BlockKey key, std::shared_ptr<const GridBlock> old) {
    if (old != nullptr && OneIn(2)) return old;
    auto block = std::make_shared<GridBlock>(old != nullptr ? *old : GridBlock{.key = key});
    const int layer = OneIn(2) ? 0 : random_() % kLayerCount;
    block->layers[layer][random_() % kBlockCells] = random_() % 7;
    block->revision = ++revisions_[key];
    if (old == nullptr || kFusedLayers[layer]) block->fused_revision = block->revision;
    return block;
  }

  std::mt19937 random_;
  uint64_t epoch_ = 1;
  Result result_;
  std::map<BlockKey, std::shared_ptr<const GridBlock>> blocks_;
  std::map<BlockKey, uint64_t> revisions_;
};

void ExpectEqual(const client::Grid& grid, const Result& result, const Selection& selection) {
  size_t tiles = 0;
  for (const auto& block : result.grid.blocks) {
    const Vec2 corner = {block->key.x * kBlockSizeM, block->key.y * kBlockSizeM};
    if (!selection.region.Touches({corner, corner + Vec2{kBlockSizeM, kBlockSizeM}},
                                  result.world_from_vehicle.position.xy())) {
      continue;
    }
    ++tiles;
    for (int layer = 0; layer < kLayerCount; ++layer) {
      const auto cells = grid.Cells({block->key.x, block->key.y}, ToProtoEnum<v1::Layer>(layer));
      ASSERT_EQ(cells.size(), selection.layers[layer] ? kBlockCells : 0);
      ASSERT_TRUE(std::equal(cells.begin(), cells.end(), block->layers[layer].begin()))
          << "tile " << block->key.x << ", " << block->key.y << ", layer " << layer;
    }
  }
  ASSERT_EQ(grid.Keys().size(), tiles);
}

Selection TileSelection(int variant) {
  Selection selection = {.topics = {.tiles = true}};
  if (variant % 3 == 1) selection.layers = LayerSet().set(static_cast<int>(Layer::kCurb));
  if (variant % 3 == 2) selection.layers.set();
  if (variant % 4 == 1) selection.region.radius_m = 9;
  if (variant % 4 == 2) selection.region.bounds = {{-20, -7}, {3, 15}};
  return selection;
}

TEST(TilesTest, RebuiltGridEqualsTheServersThroughJumpsResetsAndMissedUpdates) {
  uint64_t missed = 0;
  for (int seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    RandomDrive drive(seed);
    const Selection selection = TileSelection(seed);
    Receiver receiver(selection);
    client::Grid grid;
    for (int scan = 0; scan < 80; ++scan) {
      drive.Step();
      receiver.feed().Deliver(Publish(drive.result(), drive.epoch(), scan));
      if (!drive.OneIn(3)) continue;
      for (const v1::ScanResult& result : receiver.ReadAll()) {
        missed += result.missed_results();
        ASSERT_EQ(grid.Apply(result.grid()), absl::OkStatus());
      }
      ASSERT_NO_FATAL_FAILURE(ExpectEqual(grid, drive.result(), selection));
    }
  }
  EXPECT_GT(missed, 100);
}

TEST(TilesTest, AfterTheFullSetOnlyChangesAndRemovalsFollow) {
  const auto block = [](int x, uint64_t revision, uint64_t fused_revision) {
    return std::make_shared<GridBlock>(GridBlock{{x, 0}, 0, revision, fused_revision});
  };
  Receiver receiver(TileSelection(0));
  receiver.feed().Deliver(
      Publish({.grid = {kCellSizeM, {block(-1, 1, 1), block(0, 1, 1), block(1, 1, 1)}}}, 1, 0));
  receiver.feed().Deliver(Publish({.grid = {kCellSizeM, {block(0, 2, 1), block(1, 2, 2)}}}, 1, 1));

  const std::vector<v1::ScanResult> results = receiver.ReadAll();
  EXPECT_TRUE(results.at(0).grid().reset());
  EXPECT_EQ(results.at(0).grid().tiles_size(), 3);
  const v1::GridUpdate& update = results.at(1).grid();
  EXPECT_FALSE(update.reset());
  ASSERT_EQ(update.removed_size(), 1);
  EXPECT_EQ(update.removed(0).x(), -1);
  ASSERT_EQ(update.tiles_size(), 1);
  EXPECT_EQ(update.tiles(0).key().x(), 1);
}

TEST(TilesTest, AFullSetThatDoesNotCompressComesInParts) {
  std::mt19937 random(1);
  Result result = {.grid = {.cell_size_m = kCellSizeM}};
  for (int x = 0; x < 400; ++x) {
    auto block = std::make_shared<GridBlock>(GridBlock{{x, 0}, 0, 1, 1});
    for (LayerCells& cells : block->layers)
      std::generate(cells.begin(), cells.end(), std::ref(random));
    result.grid.blocks.push_back(block);
  }
  const Selection selection = {.topics = {.tiles = true}, .layers = LayerSet().set()};
  Receiver receiver(selection);
  receiver.feed().Deliver(Publish(result, 1, 0));

  const std::vector<v1::ScanResult> parts = receiver.ReadAll();
  ASSERT_EQ(parts.size(), 2);
  v1::GridUpdate whole = parts[0].grid();
  whole.MergeFrom(parts[1].grid());
  client::Grid grid;
  ASSERT_EQ(grid.Apply(whole), absl::OkStatus());
  ExpectEqual(grid, result, selection);
}

TEST(TilesTest, ATileIsEncodedOnceForAllReceivers) {
  RandomDrive drive(1);
  drive.Step();
  const auto publication = Publish(drive.result(), 1, 0);
  const GridBlock& block = *publication->grid().blocks.front();
  EXPECT_EQ(&publication->Tile(block, kFusedLayers), &publication->Tile(block, kFusedLayers));
}

}  // namespace
}  // namespace sightline::service_internal
