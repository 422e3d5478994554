#ifndef SIGHTLINE_ENGINE_EGO_ALIGNMENT_CHECK_H_
#define SIGHTLINE_ENGINE_EGO_ALIGNMENT_CHECK_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "engine/core/frame/ground_map.h"
#include "engine/core/frame/sensor_frame.h"
#include "engine/core/vehicle.h"

namespace sightline {

// Finds the sensors that are not where their mounts say, by comparing the sensors where their views
// overlap.
//
// Two things are compared for each pair. Walls and poles that one sensor sees must not lie in space
// that the other's beams have just crossed, which shows an error in yaw or position. And both must
// find the ground at one height, which shows an error in roll, pitch or height. Each comparison is
// a vote, and votes fade within a fraction of a second. A pair disagrees once too many votes of one
// kind have been against it for half a second.
//
// Of such a pair, that sensor is blamed whose scan has just contradicted its own previous one, as
// it does at a knock. Failing that, it is the one that agrees with fewer of the other sensors, and
// failing that the later one in the list. It is in order again once a sensor that is in order
// confirms it, and none contradicts it.
class AlignmentCheck {
 public:
  struct Votes {
    float agreeing = 0;
    float contradicting = 0;
  };
  struct Pair {
    Votes walls;
    Votes ground;
    TimeNs time = 0;  // To which the votes have faded.
    std::optional<TimeNs> disagrees_since;
    std::optional<TimeNs> agrees_since;
  };
  struct State {
    std::vector<Pair> pairs;  // At higher * sensors + lower.
    std::array<std::optional<TimeNs>, kMaxSensors> last_knock;
    std::array<bool, kMaxSensors> misaligned = {};
  };

  // Writes what the last scan of `sensor` saw at the probes, which are in the frame's local frame.
  // For the frame's own sensor, that is the scan before the frame. False if there is no recent one.
  using Inspect = absl::FunctionRef<bool(int sensor, std::span<const Probe>, std::span<Sight>)>;

  explicit AlignmentCheck(int sensors)
      : sensors_(sensors), state_{.pairs = std::vector<Pair>(sensors * sensors)} {}

  bool Fits(const State& state) const { return state.pairs.size() == state_.pairs.size(); }
  const State& state() const { return state_; }
  void Restore(State state) { state_ = std::move(state); }
  // Forgets the votes, as when time has jumped. The verdicts stay.
  void ForgetVotes();

  // `ground` must not hold the frame yet. Bad poses make sensors disagree too, so unless
  // `poses_trusted`, a sensor is blamed only after a knock. With `first_defines_frame`, the poses
  // are the first sensor's own, and it is never blamed.
  void Check(const SensorFrame& frame, const GroundMap& ground, Inspect inspect, bool poses_trusted,
             bool first_defines_frame);
  bool misaligned(int sensor) const { return state_.misaligned[sensor]; }

 private:
  Pair& PairOf(int a, int b) { return state_.pairs[std::max(a, b) * sensors_ + std::min(a, b)]; }
  void ChooseProbes(const SensorFrame& frame);
  Votes VoteOnWalls(int sensor, Inspect inspect);
  // By the sensor that the frame's ground was compared with.
  static std::array<Votes, kMaxSensors> VoteOnGround(const SensorFrame& frame,
                                                     const GroundMap& ground);
  int CountAgreeing(int sensor);
  // The one to blame of two that disagree; kNoIndex for neither.
  int Blame(int a, int b, TimeNs since, bool poses_trusted);

  int sensors_;
  State state_;
  std::vector<int32_t> candidates_;
  std::vector<Probe> probes_;
  std::vector<Sight> sights_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_ALIGNMENT_CHECK_H_
