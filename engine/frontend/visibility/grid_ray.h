#ifndef SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GRID_RAY_H_
#define SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GRID_RAY_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "engine/core/grid/grid_window.h"
#include "engine/core/grid/observation.h"
#include "engine/frontend/deskewed_scan.h"

namespace sightline {

// One column of a scan as a ray on the grid, with one step in each row or column of cells that it
// crosses.
//
// Different beams of the column matter over different parts of the ray. First Add stores a height
// and a tag for each step, one segment after the other, outward. Then Paint writes all steps to the
// grid. Two passes keep both loops free of branches.
class GridRay {
 public:
  // Rays in this direction miss no cell if they are at most this many cells apart.
  static float Spacing(const ColumnPose& pose) {
    constexpr float kMargin = 0.9F;  // The sensor moves from one ray to the next.
    return kMargin * MajorShare(pose);
  }

  // The ray reaches as far as `last_m`, or the window's edge.
  GridRay(const GridWindow& window, Vec2 grid_origin, float last_m)
      : window_(window),
        cells_per_m_(1 / window.cell_size_m),
        origin_x_(grid_origin.x),
        origin_y_(grid_origin.y),
        last_m_(last_m) {}

  // Begins a column at `first_m`. Unless the ray is then done, segments can be added.
  void Start(const ColumnPose& pose, float first_m) {
    const float x = origin_x_ + pose.x * cells_per_m_;
    const float y = origin_y_ + pose.y * cells_per_m_;
    dx_ = pose.direction_x / MajorShare(pose);
    dy_ = pose.direction_y / MajorShare(pose);
    steps_per_m_ = cells_per_m_ * MajorShare(pose);
    step_m_ = 1 / steps_per_m_;
    // Step 0 is moved to a cell's centre along the major axis, so that all rays sample the same
    // lines.
    lead_ = std::abs(dx_) >= std::abs(dy_) ? (FloorToInt(x) + 0.5F - x) * dx_
                                           : (FloorToInt(y) + 0.5F - y) * dy_;
    x_ = x + lead_ * dx_;
    y_ = y + lead_ * dy_;
    const float side = window_.cells_per_side();
    const float to_edge = std::min({x_, y_, side - x_, side - y_});
    end_step_ = std::min<int>(std::min(last_m_ * steps_per_m_, to_edge - 1), kMaxSteps);
    first_step_ = step_ = StepAt(first_m);
  }

  bool empty() const { return step_ == first_step_; }
  bool done() const { return step_ >= end_step_; }

  // The steps that one beam adds to the ray.
  struct Segment {
    int end;
    int tagged_end;  // The steps from here to `end` are passed over without a tag.
    float base_m;    // Its height at step 0.
    float rise_m;    // From step to step.
    // The caller's flags for these steps, handed to Paint's `resolve`. Steps with tag 0 are not
    // painted.
    uint32_t tag;
  };

  // The segment of a beam at height base_m + gradient * range that ends at `end_m`. Its last
  // `margin_m` get no tag. It has no branches, so callers can vectorise.
  Segment SegmentOf(float end_m, float margin_m, float base_m, float gradient, uint32_t tag) const {
    const float rise_m = gradient * step_m_;
    return {EndAt(end_m), EndAt(end_m - margin_m), base_m + rise_m * lead_, rise_m, tag};
  }

  void Add(Segment segment) {
    // This writes whole strides. The next segment overwrites what lies beyond this one.
    int first = step_;
    do {
#pragma GCC unroll 1
#pragma GCC ivdep
      for (int i = 0; i < kStride; ++i) {
        height_m_[first + i] = segment.base_m + segment.rise_m * (first + i);
        tags_[first + i] = first + i < segment.tagged_end ? segment.tag : 0;
      }
      first += kStride;
    } while (first < segment.end);
    step_ = std::max(step_, segment.end);
  }
  void SkipTo(float range_m) {
    const bool was_empty = empty();
    Add(SegmentOf(std::min(range_m, kMaxRangeM), 0, 0, 0, 0));
    if (was_empty) first_step_ = step_;
  }

  // Calls visit(address, range_m) for each step between two ranges. It is slow, and meant for rare
  // cases.
  template <typename Visit>
  void Walk(float from_m, float to_m, Visit visit) const {
    for (int step = std::max(EndAt(from_m), first_step_); step < EndAt(to_m); ++step)
      visit(AddressAt(step), (step + lead_) * step_m_);
  }

  // Removes the tags between two ranges.
  void Erase(float from_m, float to_m) {
    const int last = std::min(StepAt(to_m) + 1, step_);
    for (int step = std::max(StepAt(from_m) + 1, first_step_); step < last; ++step) tags_[step] = 0;
  }

  // Raises the cell of each tagged step in `plane` to at least resolve(height_m, tag).
  template <typename Value, typename Resolve>
  void Paint(Observation::Canvas canvas, Observation::Plane<Value> plane, Resolve resolve) const {
    // Untagged steps write a harmless 0 to the sensor's own block, which is quicker than a branch.
    const CellAddress idle = AddressAt(0);
    for (int first = first_step_; first < step_; first += kStride) {
      std::array<unsigned, kStride> slots, offsets, values;
#pragma GCC unroll 1
      for (int i = 0; i < kStride; ++i) {
        const bool tagged = (tags_[first + i] != 0) & (first + i < step_);
        const CellAddress address = AddressAt(first + i);
        const unsigned value = resolve(height_m_[first + i], tags_[first + i]);
        slots[i] = tagged ? address.slot : idle.slot;
        offsets[i] =
            Observation::Canvas::OffsetOf({tagged ? address.slot : idle.slot, address.cell}, plane);
        values[i] = tagged ? value : 0;
      }
#pragma GCC unroll 16
      for (int i = 0; i < kStride; ++i) canvas.Raise(slots[i], offsets[i], plane, values[i]);
    }
  }

 private:
  static constexpr int kStride = 16;
  static constexpr int kMaxSteps = 1024;  // More than half of the largest grid.

  // The larger of a unit vector's two parts. That is at least 0.7; the limit guards against a null
  // vector.
  static float MajorShare(const ColumnPose& pose) {
    return std::max(std::max(std::abs(pose.direction_x), std::abs(pose.direction_y)), 0.7F);
  }
  // The last step before a range.
  int StepAt(float range_m) const { return static_cast<int>(range_m * steps_per_m_ - lead_); }
  int EndAt(float range_m) const { return std::min(end_step_, StepAt(range_m) + 1); }
  CellAddress AddressAt(int step) const {
    return window_.AddressOf(static_cast<int>(x_ + dx_ * step), static_cast<int>(y_ + dy_ * step));
  }

  GridWindow window_;
  float cells_per_m_;
  float origin_x_;
  float origin_y_;
  float last_m_;

  float x_ = 0, y_ = 0, dx_ = 0, dy_ = 0;
  float step_m_ = 0;
  float steps_per_m_ = 0;
  float lead_ = 0;  // From the sensor to step 0, in steps.
  int first_step_ = 0;
  int step_ = 0;
  int end_step_ = 0;
  std::array<float, kMaxSteps + kStride> height_m_ = {};
  std::array<uint32_t, kMaxSteps + kStride> tags_ = {};
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GRID_RAY_H_
