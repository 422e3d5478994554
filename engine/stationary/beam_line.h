#ifndef SIGHTLINE_ENGINE_STATIONARY_BEAM_LINE_H_
#define SIGHTLINE_ENGINE_STATIONARY_BEAM_LINE_H_

#include <algorithm>
#include <array>
#include <cstdint>

#include "engine/core/placed_scan.h"
#include "engine/core/simd.h"
#include "engine/stationary/grid_window.h"

namespace sightline {

// One column of a scan as a line of steps on the grid. The beams over it are first noted stretch by
// stretch, outward, and then all painted at once, which keeps both loops free of branches.
class BeamLine {
 public:
  // Steps along a line, and gaps between lines, in cells. At this spacing none is stepped over.
  static constexpr float kSpacing = 0.7F;

  // The line reaches as far as `last_m`, or the window's edge.
  BeamLine(const GridWindow& window, Vec2 grid_origin, float last_m)
      : window_(window),
        origin_(grid_origin),
        step_m_(kSpacing * window.cell_size_m),
        last_m_(last_m) {}

  // Begins a column at `first_m`.
  void Start(const ColumnPose& pose, float first_m) {
    x_ = origin_.x + pose.x / window_.cell_size_m;
    y_ = origin_.y + pose.y / window_.cell_size_m;
    dx_ = kSpacing * pose.direction_x;
    dy_ = kSpacing * pose.direction_y;
    const float to_edge =
        std::min({x_, y_, window_.cells_per_side() - x_, window_.cells_per_side() - y_});
    end_step_ = std::min<int>(std::min(last_m_ / step_m_, (to_edge - 1) / kSpacing), kMaxSteps);
    first_step_ = step_ = static_cast<int>(first_m / step_m_);
  }

  bool empty() const { return step_ == first_step_; }
  bool done() const { return step_ >= end_step_; }
  bool IsBefore(float range_m) const { return step_ * step_m_ < range_m; }

  // Up to that range, the beam is at height base_m + gradient * range. `note` must not be 0.
  void Cover(float range_m, float base_m, float gradient, uint32_t note) {
    const int end = EndAt(range_m);
    // What this writes beyond the stretch, the next one overwrites.
    for (int first = step_; first < end; first += kStride) {
      float* __restrict height_m = &height_m_[first];
      uint32_t* __restrict notes = &notes_[first];
#pragma GCC unroll 1
      for (int i = 0; i < kStride; ++i) {
        height_m[i] = base_m + gradient * ((first + i) * step_m_);
        notes[i] = note;
      }
    }
    step_ = std::max(step_, end);
  }
  void SkipTo(float range_m) { Cover(std::min(range_m, kMaxRangeM), 0, 0, 0); }

  // For rare stretches: calls visit(address, range_m) for each step at once, and then skips them.
  template <typename Visit>
  void WalkTo(float range_m, Visit visit) {
    for (int step = step_, end = EndAt(range_m); step < end; ++step)
      visit(AddressAt(step), step * step_m_);
    SkipTo(range_m);
  }

  // Takes back what was noted between two ranges.
  void Erase(float from_m, float to_m) {
    const float steps_per_m = 1 / step_m_;
    const int last = std::min(static_cast<int>(to_m * steps_per_m), step_);
    for (int step = std::max(static_cast<int>(from_m * steps_per_m), first_step_); step < last;
         ++step)
      notes_[step] = 0;
  }

  // Calls paint(address, resolve(height_m, note)) for each step that is covered.
  template <typename Resolve, typename Paint>
  void Finish(Resolve resolve, Paint paint) const {
    for (int first = first_step_; first < step_; first += kBatch) {
      std::array<int, kBatch> indices;
      std::array<uint32_t, kBatch> values;
      for (int i = 0; i < kBatch; ++i) {
        indices[i] = AddressAt(first + i).index();
        values[i] = resolve(height_m_[first + i], notes_[first + i]);
      }
      ForEachBit(
          MaskOf(kBatch, [&](int i) { return (notes_[first + i] != 0) & (first + i < step_); }),
          [&](int i) { paint(CellAddress::FromIndex(indices[i]), values[i]); });
    }
  }

 private:
  static constexpr int kStride = 16;
  static constexpr int kMaxSteps = 1500;  // More than half of the largest grid.

  int EndAt(float range_m) const {
    return std::min(end_step_, static_cast<int>(range_m / step_m_) + 1);
  }
  CellAddress AddressAt(int step) const {
    return window_.AddressOf(static_cast<int>(x_ + dx_ * step), static_cast<int>(y_ + dy_ * step));
  }

  GridWindow window_;
  Vec2 origin_;
  float step_m_;
  float last_m_;

  float x_ = 0, y_ = 0, dx_ = 0, dy_ = 0;
  int first_step_ = 0;
  int step_ = 0;
  int end_step_ = 0;
  std::array<float, kMaxSteps + kBatch> height_m_ = {};
  std::array<uint32_t, kMaxSteps + kBatch> notes_ = {};
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_BEAM_LINE_H_
