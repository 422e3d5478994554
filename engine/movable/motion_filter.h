#ifndef SIGHTLINE_ENGINE_MOVABLE_MOTION_FILTER_H_
#define SIGHTLINE_ENGINE_MOVABLE_MOTION_FILTER_H_

#include <array>

#include "absl/functional/function_ref.h"
#include "engine/movable/motion_models.h"

namespace sightline {

// A constant-velocity extended Kalman filter, or for vehicles an interacting multiple model filter
// of constant acceleration and constant turn rate.
//
// Measurements are applied one scalar at a time. That needs no matrix inverse, and lets a caller
// leave out what was not observed.
class MotionFilter {
 public:
  explicit MotionFilter(const Gaussian& initial);

  void UseVehicleModels(bool vehicle);
  void Predict(double dt_s);

  // An outlier counts with its noise enlarged, so that it pulls the state only so far.
  void Correct(absl::FunctionRef<Observable(const StateVector&)> observe, double measured,
               double sigma);

  // Changes of what the state describes, which are no motion.
  void MoveCentre(Vec2 shift);
  void TurnHeading(double turn_rad);
  void ResetHeading(double heading_rad, double sigma_rad);

  // All modes as one.
  const Gaussian& estimate() const { return estimate_; }

 private:
  struct Mode {
    MotionModel model = MotionModel::kConstantVelocity;
    double probability = 1;
    Gaussian state;
  };

  // The mixture of the two modes in which the first has the given weight.
  Gaussian Mix(double first_weight) const;
  void Combine();

  std::array<Mode, 2> modes_;
  int mode_count_ = 1;
  Gaussian estimate_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_MOTION_FILTER_H_
