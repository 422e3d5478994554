#ifndef SIGHTLINE_ENGINE_PIPELINE_SENSOR_MONITOR_H_
#define SIGHTLINE_ENGINE_PIPELINE_SENSOR_MONITOR_H_

#include <optional>

#include "engine/core/frame/sensor_frame.h"
#include "engine/core/rig/sensor_health.h"

namespace sightline {

// Keeps the health of one sensor, by the data's own time.
//
// It is silent once its last scan is older than MaxSilence. It is covered while it has next to no
// returns, or under a quarter of its usual ones from below the horizon. Those beams always meet
// something, whereas the others come and go with the buildings.
class SensorMonitor {
 public:
  struct State {
    SensorHealth health;
    std::optional<TimeNs> last_heard;  // Its last scan in this epoch, or else the first result.
    TimeNs period = 0;
    double usual_downward_returns = 0;
    std::optional<TimeNs> dimmed_since;
    bool has_new_frame = false;  // Since it was last judged.
  };

  const State& state() const { return state_; }
  void Restore(const State& state) { state_ = state; }
  // Time has jumped. A fault lasts until a frame disproves it.
  void Restart() { state_.last_heard.reset(); }

  void AddFrame(const SensorFrame& frame);
  // Sets the condition at the time of a result. Returns true if what the sensor has seen is to be
  // forgotten: it has a new fault, or its frames come too late to end its silence.
  bool Judge(TimeNs now, bool misaligned);
  const SensorHealth& health() const { return state_.health; }

 private:
  State state_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PIPELINE_SENSOR_MONITOR_H_
