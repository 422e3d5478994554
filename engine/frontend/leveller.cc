#include "engine/frontend/leveller.h"

#include <algorithm>
#include <cmath>

#include "engine/core/fast_math.h"
#include "engine/frontend/sampling.h"

namespace sightline {
namespace {

// At this tilt, a return from the ground lies up to about one grid cell beside its column.
const double kCosOfSmallTilt = std::cos(Radians(8));

Vec3 UpInSensorFrame(const Quaternion& vehicle_from_sensor) {
  return Rotate(Inverse({{}, vehicle_from_sensor}).orientation, {0, 0, 1});
}

// Half a turn about the x axis.
void TurnOver(const Scan& scan, Scan* level) {
  level->Reshape(scan.columns, scan.rings, scan.slices);
  level->cut_azimuth_rad = -scan.cut_azimuth_rad;
  level->clockwise = !scan.clockwise;
  level->column_time = scan.column_time;
  for (int first = 0; first < scan.cells(); first += scan.rings) {
    for (int from = first, to = first + scan.rings - 1; to >= first; ++from, --to) {
      level->x[to] = scan.x[from];
      level->y[to] = -scan.y[from];
      level->z[to] = -scan.z[from];
      level->intensity[to] = scan.intensity[from];
    }
  }
  for (const int cell : scan.cell_of_input) {
    level->cell_of_input.push_back(
        cell == Scan::kNoCell ? cell : cell + scan.rings - 1 - 2 * (cell % scan.rings));
  }
}

// A level column gets the time at which the sweep crossed the horizon in its direction.
void SetSweep(const Scan& scan, const Quaternion& vehicle_from_sensor, Scan* level) {
  const Vec3 up = UpInSensorFrame(vehicle_from_sensor);
  const Vec2 cut = Direction(scan.cut_azimuth_rad);
  const Vec3 cut_on_horizon = {std::abs(up.z) * cut.x, std::abs(up.z) * cut.y,
                               -std::copysign(1.0, up.z) * Dot(up.xy(), cut)};
  level->cut_azimuth_rad = AngleOf(Rotate(vehicle_from_sensor, cut_on_horizon).xy());
  level->clockwise = scan.clockwise == (up.z >= 0);

  const Quaternion sensor_from_vehicle = Inverse({{}, vehicle_from_sensor}).orientation;
  double azimuth_rad = scan.cut_azimuth_rad;  // In the sensor's frame, without wrapping.
  for (int column = 0, source = 0; column < level->columns; ++column) {
    const Vec2 direction =
        Direction(level->cut_azimuth_rad + (column + 0.5) * level->azimuth_step_rad());
    azimuth_rad += WrapAngle(
        AngleOf(Rotate(sensor_from_vehicle, {direction.x, direction.y, 0}).xy()) - azimuth_rad);
    source =
        std::clamp(static_cast<int>((azimuth_rad - scan.cut_azimuth_rad) / scan.azimuth_step_rad()),
                   source, scan.columns - 1);
    level->column_time[column] = scan.column_time[source];
  }
  level->column_time.front() = scan.start_time();
  level->column_time.back() = scan.end_time();
}

}  // namespace

bool Leveller::IsNeeded(const Quaternion& vehicle_from_sensor) {
  return UpInSensorFrame(vehicle_from_sensor).z < kCosOfSmallTilt;
}

Quaternion Leveller::Level(const Scan& scan, const Quaternion& vehicle_from_sensor,
                           const SensorTwist& twist, Scan* level) {
  if (UpInSensorFrame(vehicle_from_sensor).z < -kCosOfSmallTilt) {
    TurnOver(scan, level);
    return {.w = 0, .x = 1};
  }
  Reproject(scan, vehicle_from_sensor, twist, level);
  return vehicle_from_sensor;
}

void Leveller::RotateReturns(const Scan& scan, const Quaternion& vehicle_from_sensor) {
  const PoseMatrix m = ToMatrix({{}, vehicle_from_sensor});
  returns_.clear();
  for (int cell = 0; cell < scan.cells(); ++cell) {
    if (!scan.HasReturn(cell)) continue;
    const auto row = [&](int first) {
      return static_cast<float>(m[first] * scan.x[cell] + m[first + 1] * scan.y[cell] +
                                m[first + 2] * scan.z[cell]);
    };
    returns_.push_back({cell, row(0), row(4), row(8), FastAtan2(row(8), Hypot(row(0), row(4)))});
  }
}

void Leveller::Reproject(const Scan& scan, const Quaternion& vehicle_from_sensor,
                         const SensorTwist& twist, Scan* level) {
  // Rings are made finer than the sensor's, so that few returns share a cell.
  constexpr float kRingStepShare = 0.6F;
  RotateReturns(scan, vehicle_from_sensor);
  float lowest_rad = 0;
  float highest_rad = 0;
  for (const Return& point : returns_) {
    lowest_rad = std::min(lowest_rad, point.elevation_rad);
    highest_rad = std::max(highest_rad, point.elevation_rad);
  }
  const float ring_step_rad = std::max(kRingStepShare * MedianRingStep(scan, &ring_steps_rad_),
                                       (highest_rad - lowest_rad) / (Scan::kMaxRings - 1.5F));
  const auto ring_of = [&](float elevation_rad) {
    return static_cast<int>((elevation_rad - lowest_rad) / ring_step_rad);
  };
  level->Reset(scan.columns, ring_of(highest_rad) + 1, scan.slices);
  SetSweep(scan, vehicle_from_sensor, level);

  new_cell_.assign(scan.cells(), Scan::kNoCell);
  const float columns_per_rad = 1 / level->azimuth_step_rad();
  const float cut_rad = level->cut_azimuth_rad;
  for (const Return& point : returns_) {
    const int column =
        Wrap(FloorToInt((FastAtan2(point.y, point.x) - cut_rad) * columns_per_rad) % scan.columns,
             scan.columns);
    const int firing = point.cell / scan.rings;
    const int cell = new_cell_[point.cell] =
        level->CellAt(column, ring_of(point.elevation_rad), firing % scan.slices);
    if (level->HasReturn(cell) && Hypot(level->x[cell], level->y[cell]) <= Hypot(point.x, point.y))
      continue;
    const double late_s =
        ToSeconds(scan.column_time[firing / scan.slices] - level->column_time[column]);
    level->x[cell] = point.x + late_s * (twist.velocity_mps.x - twist.yaw_rate_radps * point.y);
    level->y[cell] = point.y + late_s * (twist.velocity_mps.y + twist.yaw_rate_radps * point.x);
    level->z[cell] = point.z + late_s * twist.velocity_mps.z;
    level->intensity[cell] = scan.intensity[point.cell];
  }
  for (const int cell : scan.cell_of_input)
    level->cell_of_input.push_back(cell == Scan::kNoCell ? cell : new_cell_[cell]);
}

}  // namespace sightline
