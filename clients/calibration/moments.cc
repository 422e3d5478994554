#include "clients/calibration/moments.h"

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <optional>
#include <set>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "clients/calibration/surface_cloud.h"
#include "clients/calibration/sweep_reader.h"

namespace sightline::calibration {
namespace {

// Motion is taken to be steady for this long.
constexpr TimeNs kMaxSteadyNs = 3 * kNsPerSecond / 10;

Sweep Thinned(const Sweep& sweep) {
  Sweep thinned = {sweep.start_time, sweep.end_time};
  for (const int index : OnePerVoxel(sweep.points, SurfaceCloud::kSpacingM)) {
    thinned.points.push_back(sweep.points[index]);
    thinned.times.push_back(sweep.times[index]);
  }
  return thinned;
}

// Keeps moments at an interval that doubles whenever there are too many, so that they spread over a
// recording of unknown length.
class MomentPicker {
 public:
  MomentPicker(int others, const MomentOptions& options)
      : max_moments_(options.max_moments),
        interval_(FromSeconds(options.min_interval_s)),
        recent_(1 + others) {}

  void Add(int sensor, Sweep sweep) {
    constexpr size_t kMaxRecent = 4;
    if (sweep.points.empty()) return;
    std::deque<Sweep>& recent = recent_[sensor];
    recent.push_back(std::move(sweep));
    if (recent.size() > kMaxRecent) recent.pop_front();
    if (sensor == 0 && recent.size() > 1) AddPair(recent[recent.size() - 2], recent.back());
    if (sensor == 0) return;
    for (Moment& moment : moments_)
      Offer(recent, recent.size() - 1, moment.time, &moment.others[sensor - 1]);
  }

  // Without two successive sweeps, the vehicle must stand. Then times do not matter.
  std::vector<Moment> Finish() {
    if (!moments_.empty() || recent_.front().empty()) return std::move(moments_);
    Moment moment = {recent_[0].back().middle_time(), {Thinned(recent_[0].back())}};
    for (size_t sensor = 1; sensor < recent_.size(); ++sensor) {
      std::vector<Sweep>& taken = moment.others.emplace_back();
      if (!recent_[sensor].empty()) taken.push_back(Thinned(recent_[sensor].back()));
    }
    return {moment};
  }

 private:
  // Takes the sweep at `index` of `recent` if it is nearer to `time` than the one taken so far.
  static void Offer(const std::deque<Sweep>& recent, size_t index, TimeNs time,
                    std::vector<Sweep>* taken) {
    const TimeNs limit =
        taken->empty() ? kMaxSteadyNs / 2 : std::abs(taken->back().middle_time() - time);
    const TimeNs middle = recent[index].middle_time();
    if (std::abs(middle - time) >= limit) return;
    taken->clear();
    if (index > 0 && std::abs(middle - recent[index - 1].middle_time()) <= kMaxSteadyNs)
      taken->push_back(Thinned(recent[index - 1]));
    taken->push_back(Thinned(recent[index]));
  }

  void AddPair(const Sweep& earlier, const Sweep& later) {
    const TimeNs step = later.middle_time() - earlier.middle_time();
    const TimeNs time = earlier.middle_time() + step / 2;
    if (step <= 0 || step > kMaxSteadyNs) return;
    if (!moments_.empty() && time + step / 2 < moments_.back().time + interval_) return;
    Moment& moment = moments_.emplace_back(Moment{time, {Thinned(earlier), Thinned(later)}});
    for (size_t sensor = 1; sensor < recent_.size(); ++sensor) {
      std::vector<Sweep>& taken = moment.others.emplace_back();
      for (size_t index = 0; index < recent_[sensor].size(); ++index)
        Offer(recent_[sensor], index, time, &taken);
    }
    if (moments_.size() <= max_moments_) return;
    for (size_t i = 1; 2 * i < moments_.size(); ++i) moments_[i] = std::move(moments_[2 * i]);
    moments_.resize((moments_.size() + 1) / 2);
    interval_ *= 2;
  }

  size_t max_moments_;
  TimeNs interval_;
  std::vector<std::deque<Sweep>> recent_;  // By sensor.
  std::vector<Moment> moments_;
};

}  // namespace

absl::StatusOr<std::vector<Moment>> ReadMoments(Recording* recording, const MomentOptions& options,
                                                std::vector<std::string>* warnings) {
  const RecordingInfo& info = recording->info();
  std::vector<SweepReader> readers;
  readers.emplace_back(info.sensor_model, info.calibration);
  for (const SensorInfo& other : info.other_sensors)
    readers.emplace_back(other.model, other.calibration);
  MomentPicker picker(static_cast<int>(info.other_sensors.size()), options);
  std::vector<Sweep> sweeps;
  const auto pick = [&](int sensor) {
    for (Sweep& sweep : std::exchange(sweeps, {})) picker.Add(sensor, std::move(sweep));
  };

  std::set<int> faulty_sensors;
  std::optional<TimeNs> start;
  Record record;
  absl::StatusOr<bool> more;
  while ((more = recording->Next(&record)).value_or(false)) {
    if (const auto* warning = std::get_if<RecordingWarning>(&record)) {
      warnings->push_back(warning->message);
      continue;
    }
    if (const auto* cloud = std::get_if<PointCloud>(&record)) {
      SweepReader::Add(*cloud, &sweeps);
      pick(cloud->sensor);
    } else if (const auto* batch = std::get_if<PacketBatch>(&record); batch && !batch->empty()) {
      const int sensor = batch->front().sensor;
      absl::Status status;
      for (const Packet& packet : *batch) status.Update(readers.at(sensor).Add(packet, &sweeps));
      if (!status.ok() && faulty_sensors.insert(sensor).second)
        warnings->push_back(absl::StrCat("sensor ", sensor, ": ", status.message()));
      pick(sensor);
    } else {
      continue;
    }
    const TimeNs time = SendTimeOf(record).value_or(0);
    if (!start) start = time;
    if (ToSeconds(time - *start) > options.max_duration_s) break;
  }
  if (!more.ok()) return more.status();
  for (int sensor = 0; sensor < readers.size(); ++sensor) {
    readers[sensor].Finish(&sweeps);
    pick(sensor);
  }
  std::vector<Moment> moments = picker.Finish();
  if (moments.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("the first sensor has no points from 1 to 60 m in the first ",
                     options.max_duration_s, " s"));
  }
  return moments;
}

}  // namespace sightline::calibration
