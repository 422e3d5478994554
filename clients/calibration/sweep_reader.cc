#include "clients/calibration/sweep_reader.h"

#include <algorithm>
#include <cmath>

namespace sightline::calibration {
namespace {

// Nearer returns are of the sensor's housing or the vehicle, and farther ones too sparse to show a
// surface. This also leaves out what is not finite.
void AddIfUsable(const Vec3& point, TimeNs time, Sweep* sweep) {
  constexpr double kMinRangeM = 1;
  constexpr double kMaxRangeM = 60;
  if (!(Norm(point) > kMinRangeM && Norm(point) < kMaxRangeM)) return;
  sweep->points.push_back(point);
  sweep->times.push_back(time);
}

double SecondsIntoCloud(const PointCloud& cloud, size_t index) {
  const double duration_s = ToSeconds(cloud.end_time - cloud.start_time);
  const CloudPoint& point = cloud.points[index];
  double time_s = 0;
  if (cloud.times_s.size() == cloud.points.size()) {
    time_s = cloud.times_s[index];
  } else if (duration_s > 0) {
    const double left_turns = (std::atan2(point.y, point.x) - cloud.start_azimuth_rad) / (2 * kPi);
    const double turns = cloud.clockwise ? -left_turns : left_turns;
    time_s = (turns - std::floor(turns)) * duration_s;
  }
  return std::fmin(std::fmax(time_s, 0), duration_s);
}

}  // namespace

absl::Status SweepReader::Add(const Packet& packet, std::vector<Sweep>* finished) {
  constexpr double kMaxLateTurns = 0.05;
  constexpr TimeNs kMaxSweepNs = kNsPerSecond / 4;  // More than a turn of the slowest head.
  constexpr size_t kMaxPoints = 2'000'000;          // In case the head and the clock both stand.
  if (decoder_ == nullptr) {
    auto decoder = CreatePacketDecoder(model_, calibration_);
    if (!decoder.ok()) return decoder.status();
    decoder_ = *std::move(decoder);
  }
  absl::Status status = decoder_->Decode(BytesOf(packet.payload), &decoded_);
  if (!status.ok() || decoded_.firings == 0) return status;
  const std::optional<TimeNs> time = clock_.TimeOf(decoded_, packet.arrival_time);
  if (!time) return status;

  const double step_turns = decoded_.head_turns - head_turns_.value_or(decoded_.head_turns);
  head_turns_ = decoded_.head_turns;
  open_turns_ += step_turns - std::floor(step_turns + kMaxLateTurns);
  if (open_turns_ >= 1 || open_.points.size() > kMaxPoints ||
      (open_.end_time != 0 && std::abs(*time - open_.start_time) > kMaxSweepNs)) {
    finished->push_back(std::exchange(open_, {}));
    open_turns_ = 0;
    has_finished_any_ = true;
  }
  if (open_.end_time == 0) open_.start_time = *time;
  open_.end_time = *time + decoded_.duration;
  for (const LaserReturn& echo : decoded_.returns)
    AddIfUsable({echo.x, echo.y, echo.z}, *time + echo.delay_ns, &open_);
  return status;
}

void SweepReader::Add(const PointCloud& cloud, std::vector<Sweep>* finished) {
  Sweep& sweep = finished->emplace_back(Sweep{cloud.start_time, cloud.end_time});
  for (size_t i = 0; i < cloud.points.size(); ++i) {
    const CloudPoint& point = cloud.points[i];
    AddIfUsable({point.x, point.y, point.z},
                cloud.start_time + FromSeconds(SecondsIntoCloud(cloud, i)), &sweep);
  }
}

void SweepReader::Finish(std::vector<Sweep>* finished) {
  if (!has_finished_any_ && !open_.points.empty()) finished->push_back(std::exchange(open_, {}));
}

}  // namespace sightline::calibration
