#include "engine/frontend/visibility/ground_painter.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "engine/core/simd.h"
#include "engine/frontend/visibility/ray_caster.h"

namespace sightline {
namespace {

// Up to kBatch rings of one column.
void PaintBrightness(const DeskewedScan& scan, const GroundTexture& texture, int column,
                     int first_ring, const LocalObservation& observation) {
  const GridWindow& window = observation.window();
  // A painted line is half a cell wide, and may run in any direction.
  const float first_m = FirstNeededRange(column, scan.sweep.step_rad, 0.35F * window.cell_size_m);
  const int first = column * scan.cells_per_column() + first_ring;
  const int count = std::min(kBatch, scan.rings - first_ring);
  const float side = window.cells_per_side();
  std::array<int, kBatch> indices;
  std::array<int, kBatch> brightness;  // 0 for a return that is left out.
  ForBatch(count, [&](int i) {
    const float x = observation.GridX(scan.x[first + i]);
    const float y = observation.GridY(scan.y[first + i]);
    const bool wanted = (scan.range_m[first + i] >= first_m) &
                        (scan.point_class[first + i] == PointClass::kGround) &
                        (scan.on_wall[first + i] == 0) & (std::min(x, y) >= 0) &
                        (std::max(x, y) < side);
    const int value = texture.Brightness(first_ring + i, scan.intensity[first + i]);
    indices[i] = window.AddressOf(static_cast<int>(x), static_cast<int>(y)).index();
    brightness[i] = wanted ? value : 0;
  });

  const Observation::Canvas canvas = observation.canvas();
  ForEachWhere(
      count, [&](int i) { return brightness[i] != 0; },
      [&](int i) {
        const auto [slot, cell] = CellAddress::FromIndex(indices[i]);
        ObservedBlock& block = canvas.Touch(slot);
        KeepMax(brightness[i], &block.brightness[cell]);
        if (texture.IsPaint(scan, column, first_ring + i))
          block.flags[cell] |= ObservedBlock::kMarking;
      });
}

void PaintCurb(const CurbSegment& curb, const LocalObservation& observation) {
  const float run_x = curb.end_x - curb.start_x;
  const float run_y = curb.end_y - curb.start_y;
  const int steps = 1 + static_cast<int>(2 * Hypot(run_x, run_y) * observation.cells_per_m());
  for (int step = 0; step <= steps; ++step) {
    observation.At(
        curb.start_x + run_x * step / steps, curb.start_y + run_y * step / steps,
        [](ObservedBlock& block, int cell) { block.flags[cell] |= ObservedBlock::kStep; });
  }
}

void PaintCriticalSurface(const DeskewedScan& scan, const GroundTexture& texture,
                          const LocalObservation& observation) {
  for (const int point : scan.critical_cells) {
    if (scan.point_class[point] != PointClass::kCritical) continue;
    const uint8_t brightness = texture.Brightness(point % scan.rings, scan.intensity[point]);
    observation.At(scan.x[point], scan.y[point], [=](ObservedBlock& block, int cell) {
      KeepMax(brightness, &block.brightness[cell]);
      block.flags[cell] |= ObservedBlock::kCritical | ObservedBlock::kOpen;
    });
  }
}

}  // namespace

void PaintGroundReturns(const DeskewedScan& scan, const GroundTexture& texture,
                        const LocalObservation& observation) {
  Vectorised([&scan, &texture, observation] {
    for (int column = 0; column < scan.columns(); ++column) {
      for (int ring = 0; ring < scan.rings; ring += kBatch)
        PaintBrightness(scan, texture, column, ring, observation);
    }
  });
  for (const CurbSegment& curb : scan.curbs) PaintCurb(curb, observation);
  // Two sights of one step must meet in a cell, in spite of the range noise.
  constexpr float kRangeErrorM = 0.1F;
  for (const int point : scan.facing_step_cells) {
    for (const float error_m : {-kRangeErrorM, 0.0F, kRangeErrorM}) {
      const float scale = 1 + error_m / scan.range_m[point];
      observation.At(scale * scan.x[point], scale * scan.y[point],
                     [](ObservedBlock& block, int cell) {
                       block.findings[cell] |= ObservedBlock::kFacingStep;
                     });
    }
  }
  for (const int point : scan.rough_cells) {
    observation.At(scan.x[point], scan.y[point], [](ObservedBlock& block, int cell) {
      block.findings[cell] |= ObservedBlock::kRough;
    });
  }
  PaintCriticalSurface(scan, texture, observation);
}

}  // namespace sightline
