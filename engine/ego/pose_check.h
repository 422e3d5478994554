#ifndef SIGHTLINE_ENGINE_EGO_POSE_CHECK_H_
#define SIGHTLINE_ENGINE_EGO_POSE_CHECK_H_

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "engine/core/frame/sensor_frame.h"
#include "engine/core/input_warning.h"
#include "engine/ego/landmark_matcher.h"
#include "engine/ego/landmarks.h"
#include "engine/ego/pose_check_options.h"
#include "engine/ego/pose_diagnosis.h"

namespace sightline {

// Checks the given poses against the scans: does the stationary world stand still under them?
//
// Each scan's landmarks are registered with those of the scan before, which gives the vehicle's
// motion without the poses. If the two motions drift apart by more than a tolerance within a
// second, both are tried on the landmarks from the start of that time. The poses are contradicted
// only if the observed motion fits several times as many. What could be a road user weighs little,
// so a few posts or trees outvote the trucks in a jam. Where the scans show too little, nothing is
// contradicted.
//
// A single step is a jump of the localiser. Anything else makes the poses distrusted, until they
// have agreed with the scans for a second.
class PoseCheck {
 public:
  struct State {
    std::vector<CheckedPose> history;  // Of the last 3 s, oldest first.
    // For the last of those, in the vehicle's frame of their own scan.
    std::vector<std::vector<Landmark>> landmarks;
    std::optional<TimeNs> last_jump;
    std::optional<TimeNs> distrusted_since;
    TimeNs last_contradiction = 0;
    uint32_t reported = 0;   // A bit for each PoseFault.
    bool by_scans = false;   // It is the landmarks that contradicted the poses.
    bool diagnosed = false;  // The present distrust has been explained.
  };

  // What the poses say of one scan.
  struct Claim {
    const PoseBuffer& poses;
    Pose posed_from_vehicle;
    // The vehicle's pose that the frame was deskewed with.
    Pose world_from_vehicle;
  };

  explicit PoseCheck(const PoseCheckOptions& options) : options_(options) {}

  static bool IsValid(const State& state) { return state.landmarks.size() <= state.history.size(); }
  const State& state() const { return state_; }
  void Restore(State state) { state_ = std::move(state); }
  // Forgets the scans, but not what has been reported.
  void Clear() { state_ = {.reported = state_.reported}; }

  // Returns true if the poses have just jumped. May add a warning.
  bool Check(const SensorFrame& frame, const Claim& claim, std::vector<InputWarning>* warnings);

  // For a jump that is too large to need the scans. Returns false if it continues a fault that has
  // begun, so that poses which keep jumping do not begin an epoch in every scan.
  bool NoteJump(TimeNs time);

  // The poses must not be relied on at that time: they are distrusted, or have only just jumped.
  bool IsUnreliable(TimeNs time) const;
  // They are distrusted, and a warning has said why.
  bool condemned() const { return state_.distrusted_since && state_.diagnosed; }

 private:
  bool MayJump(TimeNs time) const;
  void Distrust(TimeNs time);
  void AddScan(const SensorFrame& frame, const Claim& claim);
  void FindLandmarks(const SensorFrame& frame, const Pose& world_from_vehicle,
                     std::vector<Landmark>* landmarks);
  std::optional<PlanarMotion> ObserveLastStep(const PlanarMotion& given);
  // The given motion over the last `steps`.
  PlanarMotion GivenMotion(int steps, const Claim& claim) const;
  // The fewest steps back over which the scans contradict the poses, or 0.
  int FindContradiction(const Claim& claim);
  bool IsConfirmed(int steps, const PlanarMotion& observed, const PlanarMotion& given);
  // Whether the last step departs from the one before by more than any vehicle can.
  bool BreaksVelocity(const Claim& claim) const;
  bool Jitters() const;
  bool IsSingleStep(int steps, const Claim& claim) const;
  void Explain(const Claim& claim, std::vector<InputWarning>* warnings);

  PoseCheckOptions options_;
  State state_;
  LandmarkFinder finder_;
  LandmarkMatcher matcher_;
  std::vector<uint8_t> none_excluded_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_POSE_CHECK_H_
