#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKS_MOTION_MODELS_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKS_MOTION_MODELS_H_

#include <Eigen/Core>

#include "engine/core/geometry.h"

// The state of a box's centre in the world frame, how it moves, and what can be measured of it.
// All models share one state, so that the IMM mixes them without conversion. Velocity is Cartesian
// and apart from the heading, which keeps the filter regular at a standstill.

namespace sightline {

enum StateIndex { kPosX, kPosY, kVelX, kVelY, kAccX, kAccY, kYaw, kYawRate, kStateSize };

using StateVector = Eigen::Matrix<double, kStateSize, 1>;
using StateMatrix = Eigen::Matrix<double, kStateSize, kStateSize>;

struct Gaussian {
  Vec2 position() const { return {mean[kPosX], mean[kPosY]}; }
  Vec2 velocity() const { return {mean[kVelX], mean[kVelY]}; }

  StateVector mean = StateVector::Zero();
  StateMatrix covariance = StateMatrix::Identity();
};

enum class MotionModel { kConstantVelocity, kConstantAcceleration, kConstantTurnRate };

struct Transition {
  StateVector next;
  StateMatrix jacobian;
  StateMatrix noise;
};

// Both signs of `dt_s`, and zero, are valid.
Transition Advance(MotionModel model, const StateVector& state, double dt_s);

// One scalar that the state predicts, with its derivative.
struct Observable {
  double value = 0;
  StateVector gradient = StateVector::Zero();
};

// The coordinate along `axis`, from `origin`, of the point at `offset` in the box's own frame.
Observable ObservePoint(const StateVector& state, Vec2 offset, Vec2 origin, Vec2 axis);

// The sideways speed of the point `behind_m` behind the centre. Wheels keep it near zero at the
// rear axle.
Observable ObserveSlip(const StateVector& state, double behind_m);

Observable ObserveHeading(const StateVector& state);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKS_MOTION_MODELS_H_
