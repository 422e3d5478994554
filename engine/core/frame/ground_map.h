#ifndef SIGHTLINE_ENGINE_CORE_FRAME_GROUND_MAP_H_
#define SIGHTLINE_ENGINE_CORE_FRAME_GROUND_MAP_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "engine/core/frame/sensor_frame.h"

namespace sightline {

// The height of the ground around the vehicle, as its sensors have measured it in the last second.
// Older heights are not used, because the poses' height drifts.
//
// Each 1 m cell holds the newest return from the ground, and the newest of another sensor than that
// one's. So every sensor finds what the others have seen.
class GroundMap {
 public:
  struct Entry {
    int32_t x = 0;  // The cell of the world.
    int32_t y = 0;
    TimeNs time = 0;
    float z = 0;  // In the world frame.
    int8_t sensor = kNoIndex;
  };
  using State = std::vector<Entry>;  // Empty until a frame has been added.

  static bool IsValid(const State& state);
  const State& state() const { return entries_; }
  void Restore(State state) { entries_ = std::move(state); }
  void Clear() { entries_.clear(); }

  // Takes the frame's ground_samples.
  void Add(const SensorFrame& frame);
  void Forget(int sensor);

  // These give null if there is no such entry. Any number of threads may ask at once.
  const Entry* Find(Vec2 world, TimeNs now) const { return FindOfOthers(world, now, kNoIndex); }
  const Entry* FindOfOthers(Vec2 world, TimeNs now, int sensor) const;
  const Entry* FindOwn(Vec2 world, TimeNs now, int sensor) const;

 private:
  template <typename Test>
  const Entry* FindIf(Vec2 world, TimeNs now, Test test) const;

  State entries_;  // A torus with two entries for each cell, the newer first.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_FRAME_GROUND_MAP_H_
