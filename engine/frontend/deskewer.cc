#include "engine/frontend/deskewer.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <optional>

#include "engine/core/parallel.h"
#include "engine/core/simd.h"
#include "engine/frontend/sampling.h"

namespace sightline {
namespace {

// Straight above or below the sensor, a return has no azimuth.
constexpr float kMinRangeM = 0.05F;

using FloatMatrix = std::array<float, 12>;

FloatMatrix ToFloats(const Pose& pose) {
  const PoseMatrix matrix = ToMatrix(pose);
  FloatMatrix floats;
  std::copy(matrix.begin(), matrix.end(), floats.begin());
  return floats;
}

// The sensor's pose in the local frame over one scan. Between knots some 6 ms apart, blending
// matrices is exact to a few microradians.
class SensorTrajectory {
 public:
  SensorTrajectory(const PoseBuffer& poses, const Pose& posed_from_sensor, TimeNs start,
                   const DeskewedScan& deskewed)
      : start_(start), duration_(deskewed.time - start) {
    for (int knot = 0; knot <= kSpans; ++knot) {
      Pose pose = poses.At(start + duration_ * knot / kSpans) * posed_from_sensor;
      pose.position = pose.position - deskewed.origin();
      knots_[knot] = ToFloats(pose);
    }
  }

  TimeNs start() const { return start_; }

  FloatMatrix At(TimeNs time) const {
    if (duration_ == 0) return knots_.back();
    const float position = static_cast<float>(time - start_) * kSpans / duration_;
    const int knot = std::min(static_cast<int>(position), kSpans - 1);
    FloatMatrix blend;
    for (int i = 0; i < blend.size(); ++i) {
      blend[i] = knots_[knot][i] + (position - knot) * (knots_[knot + 1][i] - knots_[knot][i]);
    }
    return blend;
  }

 private:
  static constexpr int kSpans = 16;

  TimeNs start_;
  TimeNs duration_;
  std::array<FloatMatrix, kSpans + 1> knots_;
};

void Transform(const FloatMatrix m, int count, const float* __restrict in_x,
               const float* __restrict in_y, const float* __restrict in_z, float* __restrict x,
               float* __restrict y, float* __restrict z, float* __restrict range_m) {
  for (int i = 0; i < count; ++i) {
    const float turned_x = m[0] * in_x[i] + m[1] * in_y[i] + m[2] * in_z[i];
    const float turned_y = m[4] * in_x[i] + m[5] * in_y[i] + m[6] * in_z[i];
    x[i] = turned_x + m[3];
    y[i] = turned_y + m[7];
    z[i] = m[8] * in_x[i] + m[9] * in_y[i] + m[10] * in_z[i] + m[11];
    const float reach_m = Hypot(turned_x, turned_y);
    const float near_m = reach_m + std::abs(z[i]) < kMaxRangeM ? reach_m : 0;
    range_m[i] = near_m > kMinRangeM ? near_m : 0;
  }
}

void TransformColumns(const Scan& scan, const SensorTrajectory& trajectory, int first, int end,
                      DeskewedScan* deskewed) {
  const Vec2 turn = Direction(scan.azimuth_step_rad());
  Vec2 beam = Direction(scan.cut_azimuth_rad + (first + 0.5) * scan.azimuth_step_rad());
  for (int column = first; column < end; ++column) {
    const TimeNs time = std::max(scan.column_time[column], trajectory.start());
    FloatMatrix m = trajectory.At(time);
    // If the pose jumps within the scan, the columns before the jump cannot be related to those
    // after it. They are discarded.
    const bool before_jump =
        !(Hypot(m[3], m[7]) + std::abs(m[11]) < MaxTravel(ToSeconds(deskewed->time - time)));
    if (before_jump) m = trajectory.At(deskewed->time);
    const float look_x = m[0] * beam.x + m[1] * beam.y;
    const float look_y = m[4] * beam.x + m[5] * beam.y;
    const float length = std::max(Hypot(look_x, look_y), 1e-6F);
    deskewed->sweep.columns[column] = {m[3],
                                       m[7],
                                       m[11],
                                       look_x / length,
                                       look_y / length,
                                       static_cast<float>(ToSeconds(time - deskewed->time))};
    beam = turn.x * beam + turn.y * LeftOf(beam);

    const int cell = scan.CellAt(column, 0);
    Transform(m, deskewed->cells_per_column(), &scan.x[cell], &scan.y[cell], &scan.z[cell],
              &deskewed->x[cell], &deskewed->y[cell], &deskewed->z[cell], &deskewed->range_m[cell]);
    if (before_jump) std::fill_n(&deskewed->range_m[cell], deskewed->cells_per_column(), 0);
  }
}

}  // namespace

Deskewer::Deskewer(const PlacementOptions& options, const VehicleShape& vehicle,
                   const Pose& vehicle_from_sensor)
    : options_(options), vehicle_(vehicle) {
  SetMount(vehicle_from_sensor, false);
}

void Deskewer::SetMount(const Pose& vehicle_from_sensor, bool poses_of_sensor,
                        const Pose& first_from_sensor) {
  vehicle_from_sensor_ = Normalised(vehicle_from_sensor);
  posed_from_sensor_ = poses_of_sensor ? first_from_sensor : vehicle_from_sensor_;
}

void Deskewer::Deskew(const Scan& scan, const PoseBuffer& poses, DeskewedScan* deskewed) {
  deskewed->point_time_s.clear();
  if (scan.is_point_list()) return DeskewPointList(scan, poses, deskewed);
  const Quaternion& attitude = vehicle_from_sensor_.orientation;
  levelled_last_ = Leveller::IsNeeded(attitude);
  if (!levelled_last_) return DeskewUpright(scan, std::nullopt, poses, deskewed);
  const Quaternion level_from_sensor =
      leveller_.Level(scan, attitude, TwistOver(scan, poses), &level_scan_);
  DeskewUpright(level_scan_, Inverse({{}, level_from_sensor}), poses, deskewed);
}

void Deskewer::DeskewPointList(const Scan& list, const PoseBuffer& poses, DeskewedScan* deskewed) {
  constexpr int kSpans = 16;
  // The body moves with the sensor, so it is found before the returns are moved.
  deskewed->range_m.resize(list.cells());
  for (int cell = 0; cell < list.cells(); ++cell)
    deskewed->range_m[cell] = list.HasReturn(cell) ? 1 : 0;
  const int body_returns = DiscardOwnBody(list, vehicle_from_sensor_, 0, list.cells(), deskewed);

  const Pose level_from_sensor = {{}, vehicle_from_sensor_.orientation};
  const TimeNs duration = list.end_time() - list.start_time();
  const Pose sensor_from_world = Inverse(poses.At(list.end_time()) * posed_from_sensor_);
  std::array<PoseMatrix, kSpans + 1> trajectory;
  for (int knot = 0; knot <= kSpans; ++knot) {
    const TimeNs before_end = duration * (kSpans - knot) / kSpans;
    const Pose motion =
        sensor_from_world * poses.At(list.end_time() - before_end) * posed_from_sensor_;
    const bool jumped = !(Norm(motion.position) < MaxTravel(ToSeconds(before_end)));
    trajectory[knot] = ToMatrix(options_.compensate_motion && !jumped ? level_from_sensor * motion
                                                                      : level_from_sensor);
  }
  resampler_.Resample(list, trajectory, deskewed->range_m, &level_scan_);
  levelled_last_ = true;
  DeskewUpright(level_scan_, Inverse(level_from_sensor), poses, deskewed);
  deskewed->body_returns += body_returns;
  deskewed->point_time_s = resampler_.cell_time_s();
  for (ColumnPose& column : deskewed->sweep.columns) column.time_s = -ToSeconds(duration) / 2;
}

SensorTwist Deskewer::TwistOver(const Scan& scan, const PoseBuffer& poses) const {
  const double duration_s = ToSeconds(scan.end_time() - scan.start_time());
  if (duration_s == 0 || !options_.compensate_motion) return {};
  const Pose posed_from_level =
      posed_from_sensor_ * Inverse({{}, vehicle_from_sensor_.orientation});
  const Pose motion = Inverse(poses.At(scan.start_time()) * posed_from_level) *
                      poses.At(scan.end_time()) * posed_from_level;
  if (Norm(motion.position) > MaxTravel(duration_s)) return {};  // The pose has jumped.
  return {1 / duration_s * motion.position, Heading(motion) / duration_s};
}

void Deskewer::DeskewUpright(const Scan& scan, const std::optional<Pose>& sensor_from_scan,
                             const PoseBuffer& poses, DeskewedScan* deskewed) {
  const auto of_scan = [&](const Pose& from_sensor) {
    return sensor_from_scan ? from_sensor * *sensor_from_scan : from_sensor;
  };
  deskewed->rings = scan.rings;
  deskewed->slices = scan.slices;
  deskewed->time = scan.end_time();
  deskewed->world_from_sensor = poses.At(deskewed->time) * posed_from_sensor_;
  deskewed->world_from_vehicle = deskewed->world_from_sensor * Inverse(vehicle_from_sensor_);
  deskewed->sweep.columns.resize(scan.columns);
  for (auto* attribute : {&deskewed->x, &deskewed->y, &deskewed->z, &deskewed->range_m}) {
    attribute->resize(scan.cells());
  }
  deskewed->intensity.resize(scan.cells());
  const bool upright = Rotate(of_scan(deskewed->world_from_sensor).orientation, {0, 0, 1}).z >= 0;
  deskewed->sweep.step_rad = (upright ? 1 : -1) * scan.azimuth_step_rad();

  const TimeNs start = options_.compensate_motion ? scan.start_time() : scan.end_time();
  const SensorTrajectory trajectory(poses, of_scan(posed_from_sensor_), start, *deskewed);
  const Pose vehicle_from_scan = of_scan(vehicle_from_sensor_);
  std::atomic<int> body_returns = 0;
  ForEachRangeInParallel(scan.columns, [&](int first, int end) {
    const int first_cell = scan.CellAt(first, 0);
    const int end_cell = scan.CellAt(end, 0);
    std::copy_n(&scan.intensity[first_cell], end_cell - first_cell,
                &deskewed->intensity[first_cell]);
    Vectorised([&] {
      TransformColumns(scan, trajectory, first, end, deskewed);
      body_returns += DiscardOwnBody(scan, vehicle_from_scan, first_cell, end_cell, deskewed);
    });
  });
  deskewed->body_returns = body_returns;
  deskewed->ring_step_rad = MedianRingStep(scan, &ring_steps_rad_);
}

int Deskewer::DiscardOwnBody(const Scan& scan, const Pose& vehicle_from_scan, int first_cell,
                             int end_cell, DeskewedScan* deskewed) const {
  const FloatMatrix m = ToFloats(vehicle_from_scan);
  const float centre_m = (vehicle_.front_m - vehicle_.rear_m) / 2;
  const float half_length_m = (vehicle_.front_m + vehicle_.rear_m) / 2;
  const float half_width_m = vehicle_.width_m / 2;
  const float roof_m = vehicle_.height_m;
  const float margin_m = options_.body_margin_m;
  const float* __restrict x = scan.x.data();
  const float* __restrict y = scan.y.data();
  const float* __restrict z = scan.z.data();
  const uint8_t* __restrict intensity = scan.intensity.data();
  float* __restrict range_m = deskewed->range_m.data();
  int discarded = 0;
  for (int cell = first_cell; cell < end_cell; ++cell) {
    const float along = m[0] * x[cell] + m[1] * y[cell] + m[2] * z[cell] + m[3];
    const float across = m[4] * x[cell] + m[5] * y[cell] + m[6] * z[cell] + m[7];
    const float up = m[8] * x[cell] + m[9] * y[cell] + m[10] * z[cell] + m[11];
    const float outside_m = std::max(
        std::max(std::abs(along - centre_m) - half_length_m, std::abs(across) - half_width_m),
        up - roof_m);
    const float limit_m = intensity[cell] <= kWeakIntensity ? 2 * margin_m : margin_m;
    discarded += (outside_m < limit_m) & (range_m[cell] > 0);
    range_m[cell] = outside_m < limit_m ? 0 : range_m[cell];
  }
  return discarded;
}

}  // namespace sightline
