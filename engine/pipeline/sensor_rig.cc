#include "engine/pipeline/sensor_rig.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

namespace sightline {

SensorRig::SensorRig(const EngineOptions& options)
    : first_from_sensor_(1),
      maps_ground_(options.sensors() > 1 || options.camera),
      monitors_(options.sensors()),
      alignment_(options.sensors()) {
  const bool first_is_given = !options.estimate_mount || options.attitude_known;
  const Pose first_from_given =
      first_is_given ? Inverse(Normalised(options.vehicle_from_sensor)) : Pose();
  for (const Pose& mount : options.other_mounts)
    first_from_sensor_.push_back(first_from_given * Normalised(mount));
  if (options.camera)
    first_from_camera_ = first_from_given * Normalised(options.camera->vehicle_from_camera);
  for (int sensor = 0; sensor < options.sensors(); ++sensor) {
    front_ends_.emplace_back(
        sensor, Deskewer(options.placement, options.vehicle, options.vehicle_from_sensor));
    if (maps_ground_) front_ends_.back().set_ground_map(&ground_);
  }
}

void SensorRig::SetMounts(const Pose& vehicle_from_first, bool poses_of_first) {
  poses_of_first_ = poses_of_first;
  front_ends_[0].SetMount(vehicle_from_first, poses_of_first);
  for (int sensor = 1; sensor < size(); ++sensor) {
    front_ends_[sensor].SetMount(vehicle_from_first * first_from_sensor_[sensor], poses_of_first,
                                 first_from_sensor_[sensor]);
  }
}

void SensorRig::Check(const SensorFrame& frame, bool poses_trusted) {
  Note(frame);
  if (size() > 1) {
    const auto inspect = [&](int sensor, std::span<const Probe> probes, std::span<Sight> sights) {
      return InspectLastScan(frame, sensor, probes, sights);
    };
    alignment_.Check(frame, ground_, inspect, poses_trusted, poses_of_first_);
  }
  if (misaligned(frame.sensor)) return;
  have_looked_ |= 1 << frame.sensor;
  if (maps_ground_) ground_.Add(frame);
}

bool SensorRig::InspectLastScan(const SensorFrame& frame, int sensor, std::span<const Probe> probes,
                                std::span<Sight> sights) {
  constexpr double kMaxAgeS = 0.45;
  constexpr double kPoseDriftMps = 0.45;
  const ScanHistory& history = front_ends_[sensor].history();
  const int scans_ago = sensor == frame.sensor ? 1 : 0;
  if (history.size() <= scans_ago) return false;
  const double age_s = std::abs(ToSeconds(frame.time - history.state()[scans_ago].time));
  if (age_s > kMaxAgeS) return false;
  const Vec3 shift = frame.origin() - history.state().front().origin;
  shifted_.clear();
  for (const Probe& probe : probes) shifted_.push_back(Shifted(probe, shift));
  history.Inspect(scans_ago, kPoseDriftMps * age_s, shifted_, sights);
  return true;
}

bool SensorRig::HasScanAfter(TimeNs time) const {
  return std::ranges::any_of(monitors_, [time](const SensorMonitor& monitor) {
    return monitor.health().scans > 0 && monitor.health().scan_time > time;
  });
}

std::vector<int> SensorRig::Judge(TimeNs now, std::vector<SensorHealth>* health) {
  std::vector<int> failed;
  health->clear();
  for (int sensor = 0; sensor < size(); ++sensor) {
    if (monitors_[sensor].Judge(now, misaligned(sensor))) {
      failed.push_back(sensor);
      ground_.Forget(sensor);
    }
    health->push_back(monitors_[sensor].health());
  }
  return failed;
}

void SensorRig::ForgetScans() {
  for (FrontEnd& front_end : front_ends_) front_end.Clear();
  ground_.Clear();
  have_looked_ = 0;
}

void SensorRig::ForgetTimes() {
  for (SensorMonitor& monitor : monitors_) monitor.Restart();
  alignment_.ForgetVotes();
}

bool SensorRig::CanRestore(const State& state) const {
  return state.front_ends.size() == front_ends_.size() &&
         state.monitors.size() == monitors_.size() &&
         std::ranges::all_of(state.front_ends, ScanHistory::IsValid, &FrontEnd::State::history) &&
         alignment_.Fits(state.alignment) && GroundMap::IsValid(state.ground);
}

SensorRig::State SensorRig::Save() const {
  State state = {
      .alignment = alignment_.state(), .ground = ground_.state(), .have_looked = have_looked_};
  for (const FrontEnd& front_end : front_ends_) state.front_ends.push_back(front_end.Save());
  for (const SensorMonitor& monitor : monitors_) state.monitors.push_back(monitor.state());
  return state;
}

void SensorRig::Restore(State state) {
  for (int sensor = 0; sensor < size(); ++sensor) {
    front_ends_[sensor].Restore(std::move(state.front_ends[sensor]));
    monitors_[sensor].Restore(state.monitors[sensor]);
  }
  alignment_.Restore(std::move(state.alignment));
  ground_.Restore(std::move(state.ground));
  have_looked_ = state.have_looked;
}

}  // namespace sightline
