#include "clients/calibration/sensor_motion.h"

#include <cstdlib>
#include <span>
#include <utility>

#include "clients/calibration/alignment.h"
#include "clients/calibration/planar_search.h"

namespace sightline::calibration {
namespace {

// The vehicle's own body moves along, and would hold the estimate at 0.
Sweep WithoutOwnBody(const Sweep& sweep) {
  constexpr double kMinRangeM = 3;
  Sweep outside = {sweep.start_time, sweep.end_time};
  for (size_t i = 0; i < sweep.points.size(); ++i) {
    if (Norm(sweep.points[i]) < kMinRangeM) continue;
    outside.points.push_back(sweep.points[i]);
    outside.times.push_back(sweep.times[i]);
  }
  return outside;
}

SurfaceCloud DeskewedCloud(const Sweep& sweep, SensorMotion motion, const Pose& level) {
  motion.time = sweep.middle_time();
  std::vector<Vec3> points;
  AppendDeskewed(sweep, level, motion, level, &points);
  return {std::move(points), level.position};
}

// The chosen points of `raw`, which is the sweep as it was measured, at the sweep's middle time.
std::vector<SurfaceSample> DeskewedSamples(const Sweep& sweep, const SurfaceCloud& raw,
                                           std::span<const int> chosen, SensorMotion motion) {
  motion.time = sweep.middle_time();
  std::vector<SurfaceSample> samples;
  for (const int index : chosen)
    samples.push_back({motion.At(sweep.times[index]) * raw.Smoothed(index), raw.NormalOf(index)});
  return samples;
}

}  // namespace

Pose SensorMotion::At(TimeNs at) const {
  // A step is a chord of the way, which points half its turn ahead of where it began.
  const double share = static_cast<double>(at - time) / step_duration;
  const Vec3 turn = TurnBetween({}, step);
  return {share * Rotate(TurnBy((share - 1) / 2 * turn), step.position), TurnBy(share * turn)};
}

absl::StatusOr<SensorMotion> EstimateMotion(const Moment& moment, const Pose& level) {
  constexpr double kMaxSpeedMps = 40;
  constexpr double kMaxYawRateRadps = 0.7;
  constexpr int kStarts = 3;
  constexpr int kRefinements = 2;
  constexpr int kSamples = 2500;
  SensorMotion motion = {.time = moment.time};
  if (moment.first.size() < 2) return motion;
  const Sweep earlier = WithoutOwnBody(moment.first[0]);
  const Sweep later = WithoutOwnBody(moment.first[1]);
  motion.step_duration = later.middle_time() - earlier.middle_time();
  const double step_s = ToSeconds(motion.step_duration);
  const SurfaceCloud raw_later(later.points, {});
  const std::vector<int> chosen = raw_later.SpreadPoints();

  const SurfaceCloud skewed = DeskewedCloud(earlier, motion, level);
  const std::vector<Overlap> rough = {{&skewed, DeskewedSamples(later, raw_later, chosen, motion)}};
  std::vector<Pose> starts = SearchYawAndPosition(
      rough, level, {kMaxYawRateRadps * step_s, kMaxSpeedMps * step_s}, kStarts);
  if (starts.empty()) starts.push_back(level);
  const absl::StatusOr<Alignment> alignment = Align(rough, starts, {level});
  if (!alignment.ok()) return alignment.status();

  const FreeDirections& free = alignment->agreement.free;
  motion.is_complete = alignment->unfixed() == 0;
  motion.step = Inverse(level) * alignment->mount;
  for (int round = 0; round < kRefinements; ++round) {
    const SurfaceCloud reference = DeskewedCloud(earlier, motion, level);
    const Overlap overlap = {&reference, DeskewedSamples(later, raw_later, chosen, motion)};
    motion.step =
        Inverse(level) * Register({&overlap, 1}, level * motion.step,
                                  {.samples = kSamples, .first_scale_m = 0.1, .held = free});
  }
  return motion;
}

void AppendDeskewed(const Sweep& sweep, const Pose& mount, const SensorMotion& motion,
                    const Pose& first_mount, std::vector<Vec3>* points) {
  constexpr TimeNs kSameTimeNs = 50'000;  // In which a fast vehicle moves 2 mm.
  const Pose first_from_sensor = Inverse(first_mount) * mount;
  TimeNs pose_time = 0;
  Pose pose;
  for (size_t i = 0; i < sweep.points.size(); ++i) {
    if (i == 0 || std::abs(sweep.times[i] - pose_time) > kSameTimeNs) {
      pose_time = sweep.times[i];
      pose = first_mount * motion.At(pose_time) * first_from_sensor;
    }
    points->push_back(pose * sweep.points[i]);
  }
}

std::vector<SurfaceSample> SamplesOf(const Sweep& sweep, const SensorMotion& motion,
                                     const Pose& first_mount) {
  const SurfaceCloud cloud(sweep.points, {});
  std::vector<SurfaceSample> samples;
  for (const int index : cloud.SpreadPoints()) {
    samples.push_back({sweep.points[index], cloud.NormalOf(index),
                       first_mount * motion.At(sweep.times[index]) * Inverse(first_mount)});
  }
  return samples;
}

}  // namespace sightline::calibration
