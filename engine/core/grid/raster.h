#ifndef SIGHTLINE_ENGINE_CORE_GRID_RASTER_H_
#define SIGHTLINE_ENGINE_CORE_GRID_RASTER_H_

#include <algorithm>
#include <cmath>

#include "engine/core/fast_math.h"
#include "engine/core/frame/volume.h"
#include "engine/core/geometry.h"
#include "engine/core/pose.h"

namespace sightline {

// A bird's-eye raster that is centred on the sensor and turns with the vehicle. It only numbers the
// cells; their content is kept by its user. Rows lie across the vehicle and count forwards, and
// columns count to the left.
class Raster {
 public:
  // This many cells on every side stay empty, so that a look at neighbours needs no bounds check.
  static constexpr int kBorder = 8;

  // Both have x along the vehicle and y across it. The reach is from the sensor.
  Raster(Vec2 cell_size_m, Vec2 reach_m)
      : cell_size_m_(cell_size_m),
        rows_per_m_(1 / cell_size_m.x),
        columns_per_m_(1 / cell_size_m.y),
        half_rows_(std::lround(reach_m.x / cell_size_m.x)),
        half_columns_(std::lround(reach_m.y / cell_size_m.y)) {}

  void TurnWith(const Pose& world_from_vehicle) {
    const Vec2 forward = Direction(Heading(world_from_vehicle));
    forward_x_ = forward.x;
    forward_y_ = forward.y;
  }

  Vec2 cell_size_m() const { return cell_size_m_; }
  // Rows run from -half_rows() to half_rows() - 1, and row 0 begins at the sensor. Columns alike.
  int half_rows() const { return half_rows_; }
  int half_columns() const { return half_columns_; }
  int row_stride() const { return 2 * (half_columns_ + kBorder); }
  int size() const { return 2 * (half_rows_ + kBorder) * row_stride(); }

  // Of a point of the local frame.
  float Ahead(float x, float y) const { return x * forward_x_ + y * forward_y_; }
  float Left(float x, float y) const { return y * forward_x_ - x * forward_y_; }
  Vec2 ToLocal(double ahead_m, double left_m) const {
    const Vec2 forward = {forward_x_, forward_y_};
    return ahead_m * forward + left_m * LeftOf(forward);
  }

  int Cell(int row, int column) const {
    return (row + half_rows_ + kBorder) * row_stride() + column + half_columns_ + kBorder;
  }
  // The cell at a point of the local frame. kNoIndex beyond the reach.
  int CellAt(float x, float y) const {
    const int row = FloorToInt(Ahead(x, y) * rows_per_m_);
    const int column = FloorToInt(Left(x, y) * columns_per_m_);
    const bool inside =
        std::max(row, -1 - row) < half_rows_ && std::max(column, -1 - column) < half_columns_;
    return inside ? Cell(row, column) : kNoIndex;
  }

 private:
  Vec2 cell_size_m_;
  float rows_per_m_;
  float columns_per_m_;
  int half_rows_;
  int half_columns_;
  float forward_x_ = 1;
  float forward_y_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_GRID_RASTER_H_
