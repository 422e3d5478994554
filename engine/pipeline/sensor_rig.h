#ifndef SIGHTLINE_ENGINE_PIPELINE_SENSOR_RIG_H_
#define SIGHTLINE_ENGINE_PIPELINE_SENSOR_RIG_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/frame/ground_map.h"
#include "engine/ego/alignment_check.h"
#include "engine/engine_options.h"
#include "engine/frontend/front_end.h"
#include "engine/pipeline/sensor_monitor.h"

namespace sightline {

// A vehicle's LiDARs: the front end and the health of each, and the ground that they share.
class SensorRig {
 public:
  struct State {
    std::vector<FrontEnd::State> front_ends;
    std::vector<SensorMonitor::State> monitors;
    AlignmentCheck::State alignment;
    GroundMap::State ground;
    uint8_t have_looked = 0;
  };

  explicit SensorRig(const EngineOptions& options);
  // The front ends point to its ground.
  SensorRig(const SensorRig&) = delete;
  SensorRig& operator=(const SensorRig&) = delete;
  ~SensorRig() = default;

  bool CanRestore(const State& state) const;
  State Save() const;
  // CanRestore must hold.
  void Restore(State state);
  // Forgets what the earlier scans saw.
  void ForgetScans();
  // Forgets when they came, since time has jumped.
  void ForgetTimes();

  int size() const { return static_cast<int>(front_ends_.size()); }
  FrontEnd& front_end(int sensor) { return front_ends_[sensor]; }
  const FrontEnd& front_end(int sensor) const { return front_ends_[sensor]; }
  // Empty for one sensor without a camera.
  const GroundMap& ground() const { return ground_; }

  // The first sensor's mount may be an estimate. The others keep their places relative to it.
  void SetMounts(const Pose& vehicle_from_first, bool poses_of_first);
  const Pose& first_from_camera() const { return first_from_camera_; }

  // Notes that the frame has come, and compares it with the other sensors' last ones. Unless it is
  // misaligned, the others then get its ground.
  void Check(const SensorFrame& frame, bool poses_trusted);
  // For a frame that cannot be placed, and so shows only that its sensor works.
  void Note(const SensorFrame& frame) { monitors_[frame.sensor].AddFrame(frame); }
  bool misaligned(int sensor) const { return alignment_.misaligned(sensor); }
  // Whether every sensor has given a frame that can be used since ForgetScans.
  bool all_have_looked() const { return have_looked_ == (1 << size()) - 1; }
  bool HasScanAfter(TimeNs time) const;

  // Judges the sensors at the time of a result. Returns those whose part in the world is to be
  // forgotten.
  std::vector<int> Judge(TimeNs now, std::vector<SensorHealth>* health);

 private:
  // As AlignmentCheck::Inspect.
  bool InspectLastScan(const SensorFrame& frame, int sensor, std::span<const Probe> probes,
                       std::span<Sight> sights);

  std::vector<Pose> first_from_sensor_;
  Pose first_from_camera_;
  bool poses_of_first_ = false;
  bool maps_ground_;
  std::vector<FrontEnd> front_ends_;
  std::vector<SensorMonitor> monitors_;
  AlignmentCheck alignment_;
  GroundMap ground_;
  uint8_t have_looked_ = 0;  // A bit for each sensor.
  std::vector<Probe> shifted_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PIPELINE_SENSOR_RIG_H_
