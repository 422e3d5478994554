#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKS_MOTION_FILTER_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKS_MOTION_FILTER_H_

#include <array>

#include "absl/functional/function_ref.h"
#include "engine/movable/tracks/motion_models.h"

namespace sightline {

// A constant-velocity extended Kalman filter, or for vehicles an interacting multiple model (IMM)
// filter of constant acceleration and constant turn rate.
//
// Measurements are applied one scalar at a time. That needs no matrix inverse, and lets a caller
// leave out what was not observed.
class MotionFilter {
 public:
  MotionFilter() = default;
  explicit MotionFilter(const Gaussian& initial);

  void UseVehicleModels(bool vehicle);
  void Predict(double dt_s);

  // An outlier counts with its noise enlarged, so that it pulls the state only so far.
  void Correct(absl::FunctionRef<Observable(const StateVector&)> observe, double measured,
               double sigma);

  // These redefine the state without any motion, as when the box is resized or its front is found.
  void MoveCentre(Vec2 shift);
  void TurnHeading(double turn_rad);
  void ResetHeading(double heading_rad, double sigma_rad);

  // All modes as one.
  const Gaussian& estimate() const { return estimate_; }

  template <typename Archive>
  void Serialize(Archive& archive) {
    for (Mode& mode : modes_) archive(mode.model, mode.probability, mode.state);
    archive(two_modes_, estimate_);
  }

 private:
  struct Mode {
    MotionModel model = MotionModel::kConstantVelocity;
    double probability = 1;
    Gaussian state;
  };

  // The mixture of the two modes in which the first has the given weight.
  Gaussian Mix(double first_weight) const;
  void Combine();
  int mode_count() const { return two_modes_ ? 2 : 1; }

  std::array<Mode, 2> modes_;
  bool two_modes_ = false;
  Gaussian estimate_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKS_MOTION_FILTER_H_
