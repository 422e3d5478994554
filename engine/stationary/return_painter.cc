#include "engine/stationary/return_painter.h"

#include <algorithm>
#include <array>
#include <utility>

#include "engine/core/simd.h"
#include "engine/stationary/beam_painter.h"

namespace sightline {

ReturnPainter::ReturnPainter(const PlacedScan& scan, const GridWindow& window,
                             Observation* observation)
    : scan_(scan),
      window_(window),
      observation_(observation),
      cells_per_m_(1 / window.cell_size_m),
      origin_x_(window.ToGrid(scan.origin().xy()).x),
      origin_y_(window.ToGrid(scan.origin().xy()).y) {}

template <typename Visit>
void ReturnPainter::At(float local_x, float local_y, Visit visit) const {
  const float x = origin_x_ + local_x * cells_per_m_;
  const float y = origin_y_ + local_y * cells_per_m_;
  if (!window_.Contains(x, y)) return;
  const auto [slot, cell] = window_.AddressOf(static_cast<int>(x), static_cast<int>(y));
  visit(observation_->Touch(slot), cell);
}

void ReturnPainter::PaintGround(const GroundTexture& texture) {
  Vectorised([&] {
    for (int column = 0; column < scan_.columns(); ++column) {
      for (int ring = 0; ring < scan_.rings; ring += kBatch)
        PaintGroundBatch(texture, column, ring);
    }
  });
}

void ReturnPainter::PaintGroundBatch(const GroundTexture& texture, int column, int first_ring) {
  // A painted line is half a cell wide, and may run in any direction.
  const float first_m = FirstNeededRange(column, scan_.fan.step_rad, 0.35F * window_.cell_size_m);
  const int first = column * scan_.cells_per_column() + first_ring;
  const int count = std::min(kBatch, scan_.rings - first_ring);
  const float side = window_.cells_per_side();
  std::array<int, kBatch> indices;
  std::array<int, kBatch> brightness;  // 0 for a return that is not painted.
  ForBatch(count, [&](int i) {
    const float x = origin_x_ + scan_.x[first + i] * cells_per_m_;
    const float y = origin_y_ + scan_.y[first + i] * cells_per_m_;
    const bool wanted = (scan_.range_m[first + i] >= first_m) &
                        (scan_.point_class[first + i] == PointClass::kGround) &
                        (scan_.on_wall[first + i] == 0) & (std::min(x, y) >= 0) &
                        (std::max(x, y) < side);
    const int value = texture.Brightness(first_ring + i, scan_.intensity[first + i]);
    indices[i] = window_.AddressOf(static_cast<int>(x), static_cast<int>(y)).index();
    brightness[i] = wanted ? value : 0;
  });
  const Observation::Canvas canvas = observation_->canvas();
  ForEachWhere(
      count, [&](int i) { return brightness[i] != 0; },
      [&](int i) {
        const auto [slot, cell] = CellAddress::FromIndex(indices[i]);
        KeepMax(brightness[i], &canvas.Touch(slot).brightness[cell]);
      });
  ForEachWhere(
      count, [&, least = texture.min_paint_brightness()](int i) { return brightness[i] >= least; },
      [&](int i) {
        const auto [slot, cell] = CellAddress::FromIndex(indices[i]);
        if (texture.IsRidge(scan_, column, first_ring + i, brightness[i]))
          canvas.Touch(slot).flags[cell] |= ObservedBlock::kMarking;
      });
}

void ReturnPainter::PaintCurbs() {
  for (const CurbSegment& curb : scan_.curbs) {
    const float run_x = curb.end_x - curb.start_x;
    const float run_y = curb.end_y - curb.start_y;
    const int steps = 1 + static_cast<int>(2 * Hypot(run_x, run_y) * cells_per_m_);
    for (int step = 0; step <= steps; ++step) {
      At(curb.start_x + run_x * step / steps, curb.start_y + run_y * step / steps,
         [](ObservedBlock& block, int cell) { block.flags[cell] |= ObservedBlock::kCurb; });
    }
  }
}

void ReturnPainter::PaintCriticalSurface(const GroundTexture& texture) {
  for (int point = 0; point < scan_.cells(); ++point) {
    if (scan_.point_class[point] != PointClass::kCritical) continue;
    const uint8_t brightness = texture.Brightness(point % scan_.rings, scan_.intensity[point]);
    At(scan_.x[point], scan_.y[point], [=](ObservedBlock& block, int cell) {
      KeepMax(brightness, &block.brightness[cell]);
      block.flags[cell] |= ObservedBlock::kCritical | ObservedBlock::kOpen;
    });
  }
}

void ReturnPainter::PaintVolumes(const Clusters& clusters, float passage_height_m) {
  // So many returns, not all faint, are an obstacle at first sight; fewer must be seen again.
  constexpr int kSolidPoints = 5;
  // Walls and branches alternate, so tables choose between them and not branches.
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
    block->flags[cell] |= Pick<uint8_t>(solid > overhang, ObservedBlock::kSolidHit, 0);
  };
  // Each hit is painted a batch later than its cell is asked for.
  std::array<Hit, kBatch> hits;
  int count = 0;
  Vectorised([&, painter = *this] {
    for (const Volume& volume : clusters.volumes) {
      if (volume.noise) continue;
      const Cluster& cluster = clusters.clusters[volume.cluster];
      if (cluster.kept_out_of_grid()) continue;
      painter.At(volume.x, volume.y, [&](ObservedBlock& block, int cell) {
        const bool overhang = volume.bottom_m > passage_height_m;
        __builtin_prefetch(&(block.*kBottoms[overhang])[cell]);
        __builtin_prefetch(&(block.*kTops[overhang])[cell]);
        __builtin_prefetch(&block.flags[cell]);
        hits[count++] = {&block, cell, &volume,
                         cluster.points >= kSolidPoints * (1 + 3 * volume.weak)};
      });
      if (count == kBatch) std::for_each_n(hits.begin(), std::exchange(count, 0), paint);
    }
    std::for_each_n(hits.begin(), count, paint);
  });
}

void ReturnPainter::PaintObjects(const Clusters& clusters, std::span<const TrackedBox> boxes) {
  const double spacing_m = 0.7 * window_.cell_size_m;
  for (const Cluster& cluster : clusters.clusters) {
    if (cluster.box == kNoIndex || cluster.points == 0) continue;
    const Box box = boxes[cluster.box].BoxAt(scan_.time);
    const Vec2 centre = box.centre - scan_.origin().xy();
    const Vec2 along = spacing_m * Direction(box.heading_rad);
    const int half_length = static_cast<int>(box.length_m / 2 / spacing_m) + 1;
    const int half_width = static_cast<int>(box.width_m / 2 / spacing_m) + 1;
    const int trail = static_cast<int>(boxes[cluster.box].trail_m / spacing_m);
    for (int i = -half_length - trail; i <= half_length; ++i) {
      for (int j = -half_width; j <= half_width; ++j) {
        const Vec2 point = centre + i * along + j * LeftOf(along);
        At(point.x, point.y, [](ObservedBlock& block, int cell) {
          block.flags[cell] |= ObservedBlock::kUnderObject;
        });
      }
    }
  }
}

}  // namespace sightline
