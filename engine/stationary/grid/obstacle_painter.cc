#include "engine/stationary/grid/obstacle_painter.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include "engine/core/simd.h"
#include "engine/stationary/grid/layers.h"

namespace sightline {

void PaintVolumes(const SensorFrame& frame, const LabelledClusters& labelled,
                  float passage_height_m, const LocalObservation& observation) {
  // A cluster of so many returns is an obstacle at first sight; a smaller one must be seen again. A
  // faint volume needs four times as many.
  constexpr int kSolidPoints = 5;
  // A lookup table replaces an if here: obstacle and overhang returns alternate unpredictably.
  static constexpr std::array kBottoms = {&ObservedBlock::hit_bottom_inverted,
                                          &ObservedBlock::overhang_bottom_inverted};
  static constexpr std::array kTops = {&ObservedBlock::hit_top, &ObservedBlock::overhang_top};
  struct Hit {
    ObservedBlock* block;
    int cell;
    const Volume* volume;
    bool solid;
  };
  const auto paint = [passage_height_m](Hit hit) {
    const auto [block, cell, volume, solid] = hit;
    const bool overhang = volume->bottom_m > passage_height_m;
    KeepMax(255 - ToHeightUnits(volume->bottom_m), &(block->*kBottoms[overhang])[cell]);
    KeepMax(ToHeightUnits(volume->top_m), &(block->*kTops[overhang])[cell]);
    block->flags[cell] |= Pick<uint8_t>(AndNot(solid, overhang), ObservedBlock::kSolidHit, 0);
    if (volume->hangs && solid && !overhang) block->findings[cell] |= ObservedBlock::kHangingHit;
  };

  // Hits are painted in batches, so that their cells can be prefetched while the batch fills.
  std::array<Hit, kBatch> hits;
  int count = 0;
  Vectorised([&, observation, volumes = frame.volumes] {
    for (int index = 0; index < volumes.size(); ++index) {
      const int cluster = labelled.clusters.ClusterOf(index);
      if (cluster == kNoIndex || labelled.labels[cluster].kept_out_of_grid()) continue;
      const Volume& volume = volumes[index];
      observation.At(volume.x, volume.y, [&](ObservedBlock& block, int cell) {
        const bool overhang = volume.bottom_m > passage_height_m;
        __builtin_prefetch(&(block.*kBottoms[overhang])[cell]);
        __builtin_prefetch(&(block.*kTops[overhang])[cell]);
        __builtin_prefetch(&block.flags[cell]);
        hits[count++] = {
            &block, cell, &volume,
            labelled.clusters.PointsOf(cluster) >= kSolidPoints * (1 + 3 * volume.weak)};
      });
      if (count == kBatch) std::for_each_n(hits.begin(), std::exchange(count, 0), paint);
    }
    std::for_each_n(hits.begin(), count, paint);
  });
}

void PaintSeenThrough(const SensorFrame& frame, const GridBlock& block, double cell_size_m,
                      ObservedBlock* observed) {
  const LayerCells& bottoms = block[Layer::kObstacleBottom];
  const LayerCells& tops = block[Layer::kObstacleTop];
  const Vec2 first_cell = {1.0 * block.key.x * kBlockSide + 0.5,
                           1.0 * block.key.y * kBlockSide + 0.5};
  const auto is_in_doubt = [&](int cell) {
    return IsThinAndHigh(bottoms[cell], tops[cell]) & (observed->lowest_beam[cell] != 0) &
           (observed->hit_top[cell] == 0);
  };

  Vectorised([&] {
    ForEachWhere(kBlockCells, is_in_doubt, [&](int cell) {
      const Vec2 in_block = {1.0 * (cell & (kBlockSide - 1)), 1.0 * (cell >> kBlockShift)};
      // The heights were rounded, so they span at least one step.
      const double middle_m = (bottoms[cell] + tops[cell]) * kHeightUnitM / 2;
      const double half_m = std::max(tops[cell] - bottoms[cell], 1) * kHeightUnitM / 2;
      const Vec2 place = cell_size_m * (first_cell + in_block) - frame.origin().xy();
      if (frame.visibility->PassedBetween(place, middle_m - half_m, middle_m + half_m))
        observed->findings[cell] |= ObservedBlock::kSeenThrough;
    });
  });
}

void PaintTracks(const SensorFrame& frame, const LabelledClusters& labelled,
                 std::span<const TrackedBox> boxes, const LocalObservation& observation) {
  const double spacing_m =
      0.7 * observation.window().cell_size_m;  // Meets every cell at any angle.
  for (int cluster = 0; cluster < labelled.clusters.size(); ++cluster) {
    const int index = labelled.labels[cluster].box;
    if (index == kNoIndex || labelled.clusters.PointsOf(cluster) == 0) continue;
    const Box box = boxes[index].BoxAt(frame.time);
    const Vec2 centre = box.centre - frame.origin().xy();
    const Vec2 along = spacing_m * Direction(box.heading_rad);
    const int half_length = static_cast<int>(box.length_m / 2 / spacing_m) + 1;
    const int half_width = static_cast<int>(box.width_m / 2 / spacing_m) + 1;
    const int trail = static_cast<int>(boxes[index].trail_m / spacing_m);
    for (int i = -half_length - trail; i <= half_length; ++i) {
      for (int j = -half_width; j <= half_width; ++j) {
        const Vec2 point = centre + i * along + j * LeftOf(along);
        observation.At(point.x, point.y, [](ObservedBlock& block, int cell) {
          block.flags[cell] |= ObservedBlock::kUnderObject;
        });
      }
    }
  }
}

}  // namespace sightline
