#include "engine/movable/tracks/motion_models.h"

#include <complex>

namespace sightline {
namespace {

using Complex = std::complex<double>;

// Spectral densities of the white noise that drives each model: the variance that a quantity gains
// in one second.
struct Densities {
  double along;   // Of the velocity, (m/s)^2.
  double across;  // Of the velocity, (m/s)^2.
  double acceleration;
  double heading;
  double yaw_rate;
};

// Whatever is not a vehicle may turn on the spot.
constexpr Densities kConstantVelocityNoise = {0.7, 0.7, 0.01, 0.3, 0.001};
constexpr Densities kConstantAccelerationNoise = {0.1, 0.05, 2.5, 0.001, 0.002};
constexpr Densities kConstantTurnRateNoise = {0.3, 0.05, 0.1, 0.001, 0.12};

// A driver holds an acceleration, or a turn, for a few seconds.
constexpr double kManoeuvreS = 3;

// Multiplication by a complex number, as the 2x2 block at (row, column).
void SetBlock(Complex factor, int row, int column, StateMatrix* matrix) {
  matrix->block<2, 2>(row, column) << factor.real(), -factor.imag(), factor.imag(), factor.real();
}

void SetPair(Complex value, int row, Eigen::Ref<StateVector> vector) {
  vector[row] = value.real();
  vector[row + 1] = value.imag();
}

StateMatrix Noise(const Densities& densities, double heading_rad, double dt_s) {
  const double t = std::abs(dt_s);
  const Eigen::Vector2d along(std::cos(heading_rad), std::sin(heading_rad));
  const Eigen::Matrix2d lengthwise = along * along.transpose();
  const Eigen::Matrix2d sideways = Eigen::Matrix2d::Identity() - lengthwise;
  const Eigen::Matrix2d push = densities.along * lengthwise + densities.across * sideways;
  const Eigen::Matrix2d jerk = densities.acceleration * (lengthwise + 0.1 * sideways);
  StateMatrix upper = StateMatrix::Zero();
  upper.block<2, 2>(kPosX, kPosX) = t * t * t * (push / 3 + t * t * jerk / 20);
  upper.block<2, 2>(kPosX, kVelX) = t * dt_s * (push / 2 + t * t * jerk / 8);
  upper.block<2, 2>(kPosX, kAccX) = t * t * t * jerk / 6;
  upper.block<2, 2>(kVelX, kVelX) = t * (push + t * t * jerk / 3);
  upper.block<2, 2>(kVelX, kAccX) = t * dt_s * jerk / 2;
  upper.block<2, 2>(kAccX, kAccX) = t * jerk;
  upper(kYaw, kYaw) = t * (densities.heading + t * t * densities.yaw_rate / 3);
  upper(kYaw, kYawRate) = t * dt_s * densities.yaw_rate / 2;
  upper(kYawRate, kYawRate) = t * densities.yaw_rate;
  return upper.selfadjointView<Eigen::Upper>();
}

// The linear models. A state that a model lacks fades at once.
Transition AdvanceStraight(const StateVector& state, double dt_s, bool accelerates) {
  constexpr double kForgetS = 0.05;
  const double acceleration_s = accelerates ? dt_s : 0;
  StateMatrix jacobian = StateMatrix::Identity();
  SetBlock(dt_s, kPosX, kVelX, &jacobian);
  SetBlock(acceleration_s * dt_s / 2, kPosX, kAccX, &jacobian);
  SetBlock(acceleration_s, kVelX, kAccX, &jacobian);
  SetBlock(std::exp(-std::abs(dt_s) / (accelerates ? kManoeuvreS : kForgetS)), kAccX, kAccX,
           &jacobian);
  jacobian(kYawRate, kYawRate) = std::exp(-std::abs(dt_s) / kForgetS);
  return {jacobian * state, jacobian, {}};
}

// With the velocity v as a complex number and the turn a = yaw rate * dt, the velocity becomes
// v e^(ia) and the position gains v dt (e^(ia) - 1) / (ia).
Transition AdvanceTurning(const StateVector& state, double dt_s) {
  constexpr Complex kI(0, 1);
  const Complex velocity(state[kVelX], state[kVelY]);
  const double angle_rad = state[kYawRate] * dt_s;
  const Complex turn = std::polar(1.0, angle_rad);
  const bool small = std::abs(angle_rad) < 1e-4;
  const Complex chord = small ? 1.0 + kI * angle_rad / 2.0 : (turn - 1.0) / (kI * angle_rad);
  const Complex chord_slope = small ? kI / 2.0 - angle_rad / 3 : (turn - chord) / angle_rad;
  const double fade = std::exp(-std::abs(dt_s) / kManoeuvreS);

  Transition step = {state, StateMatrix::Identity(), {}};
  SetPair(Complex(state[kPosX], state[kPosY]) + velocity * dt_s * chord, kPosX, step.next);
  SetPair(velocity * turn, kVelX, step.next);
  step.next[kYaw] += angle_rad;
  step.next[kYawRate] *= fade;
  SetBlock(dt_s * chord, kPosX, kVelX, &step.jacobian);
  SetBlock(turn, kVelX, kVelX, &step.jacobian);
  SetPair(velocity * dt_s * dt_s * chord_slope, kPosX, step.jacobian.col(kYawRate));
  SetPair(velocity * kI * dt_s * turn, kVelX, step.jacobian.col(kYawRate));
  step.jacobian(kYaw, kYawRate) = dt_s;
  step.jacobian(kYawRate, kYawRate) = fade;

  // The acceleration becomes the centripetal one, so that a step of no time changes nothing.
  const double kept = std::exp(-std::abs(dt_s) / 0.1);
  const Complex inward = (1 - kept) * kI * turn;
  SetPair(kept * Complex(state[kAccX], state[kAccY]) + inward * state[kYawRate] * velocity, kAccX,
          step.next);
  SetBlock(kept, kAccX, kAccX, &step.jacobian);
  SetBlock(inward * state[kYawRate], kAccX, kVelX, &step.jacobian);
  SetPair(inward * velocity * (1.0 + kI * angle_rad), kAccX, step.jacobian.col(kYawRate));
  return step;
}

}  // namespace

Transition Advance(MotionModel model, const StateVector& state, double dt_s) {
  const bool turns = model == MotionModel::kConstantTurnRate;
  const bool accelerates = model == MotionModel::kConstantAcceleration;
  Transition step = turns ? AdvanceTurning(state, dt_s) : AdvanceStraight(state, dt_s, accelerates);
  const Densities& straight = accelerates ? kConstantAccelerationNoise : kConstantVelocityNoise;
  step.noise = Noise(turns ? kConstantTurnRateNoise : straight, state[kYaw], dt_s);
  return step;
}

Observable ObservePoint(const StateVector& state, Vec2 offset, Vec2 origin, Vec2 axis) {
  const Vec2 heading = Direction(state[kYaw]);
  const Vec2 arm = offset.x * heading + offset.y * LeftOf(heading);
  Observable observable = {Dot(axis, Vec2{state[kPosX], state[kPosY]} - origin + arm)};
  observable.gradient[kPosX] = axis.x;
  observable.gradient[kPosY] = axis.y;
  observable.gradient[kYaw] = Dot(axis, LeftOf(arm));
  return observable;
}

Observable ObserveSlip(const StateVector& state, double behind_m) {
  const Vec2 heading = Direction(state[kYaw]);
  const Vec2 velocity = {state[kVelX], state[kVelY]};
  Observable observable = {Cross(heading, velocity) - behind_m * state[kYawRate]};
  observable.gradient[kVelX] = -heading.y;
  observable.gradient[kVelY] = heading.x;
  observable.gradient[kYaw] = -Dot(heading, velocity);
  observable.gradient[kYawRate] = -behind_m;
  return observable;
}

Observable ObserveHeading(const StateVector& state) {
  return {state[kYaw], StateVector::Unit(kYaw)};
}

}  // namespace sightline
