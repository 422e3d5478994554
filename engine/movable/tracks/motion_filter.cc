#include "engine/movable/tracks/motion_filter.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace sightline {

MotionFilter::MotionFilter(const Gaussian& initial) : estimate_(initial) {
  modes_[0].state = initial;
}

void MotionFilter::UseVehicleModels(bool vehicle) {
  if (vehicle == two_modes_) return;
  two_modes_ = vehicle;
  if (vehicle) {
    // The constant-velocity model has not estimated acceleration and yaw rate, so their variances
    // are widened.
    estimate_.covariance.diagonal().segment<2>(kAccX).array() += 1.0;
    estimate_.covariance(kYawRate, kYawRate) += 0.04;
    modes_ = {Mode{MotionModel::kConstantAcceleration, 0.5, estimate_},
              Mode{MotionModel::kConstantTurnRate, 0.5, estimate_}};
  } else {
    modes_[0] = {MotionModel::kConstantVelocity, 1, estimate_};
  }
}

Gaussian MotionFilter::Mix(double first_weight) const {
  const Gaussian& first = modes_[0].state;
  const Gaussian& second = modes_[1].state;
  const StateVector difference = first.mean - second.mean;
  return {second.mean + first_weight * difference,
          first_weight * first.covariance +
              (1 - first_weight) *
                  (second.covariance + first_weight * difference * difference.transpose())};
}

void MotionFilter::Combine() {
  estimate_ = two_modes_ ? Mix(modes_[0].probability) : modes_[0].state;
}

void MotionFilter::Predict(double dt_s) {
  constexpr double kModeLastsS = 2;
  if (two_modes_) {
    const double change = (1 - std::exp(-2 * std::abs(dt_s) / kModeLastsS)) / 2;
    const double before = modes_[0].probability;
    const double after = before * (1 - change) + (1 - before) * change;
    const Gaussian first = Mix(before * (1 - change) / after);
    modes_[1].state = Mix(before * change / (1 - after));
    modes_[0].state = first;
    modes_[0].probability = after;
    modes_[1].probability = 1 - after;
  }
  for (Mode& mode : std::span(modes_.data(), mode_count())) {
    const Transition step = Advance(mode.model, mode.state.mean, dt_s);
    const StateMatrix half = step.jacobian.lazyProduct(mode.state.covariance);
    const StateMatrix spread = half.lazyProduct(step.jacobian.transpose()) + step.noise;
    mode.state = {step.next, (spread + spread.transpose()) / 2};
  }
  Combine();
}

void MotionFilter::Correct(absl::FunctionRef<Observable(const StateVector&)> observe,
                           double measured, double sigma) {
  constexpr double kOutlierSigmas = 2.5;
  constexpr double kMinProbability = 0.01;
  const Observable expected = observe(estimate_.mean);
  const double expected_variance = expected.gradient.dot(estimate_.covariance * expected.gradient);
  const double sigmas =
      std::abs(measured - expected.value) / std::sqrt(expected_variance + sigma * sigma);
  const double noise =
      (expected_variance + sigma * sigma) * std::max(sigmas / kOutlierSigmas, 1.0) -
      expected_variance;

  std::array<double, 2> log_likelihoods = {};
  for (int i = 0; i < mode_count(); ++i) {
    Gaussian& state = modes_[i].state;
    const Observable predicted = observe(state.mean);
    const StateVector cross = state.covariance * predicted.gradient;
    const double variance = predicted.gradient.dot(cross) + noise;
    const double innovation = measured - predicted.value;
    state.mean += cross * (innovation / variance);
    const StateVector root = cross / std::sqrt(variance);  // Keeps the result exactly symmetric.
    state.covariance -= root * root.transpose();
    log_likelihoods[i] = -(innovation * innovation / variance + std::log(variance)) / 2;
  }
  if (two_modes_) {
    // Only the ratio of the likelihoods matters, and that survives when both underflow.
    const double ratio = std::exp(std::clamp(log_likelihoods[1] - log_likelihoods[0], -30.0, 30.0));
    const double first =
        modes_[0].probability / (modes_[0].probability + ratio * modes_[1].probability);
    modes_[0].probability = std::clamp(first, kMinProbability, 1 - kMinProbability);
    modes_[1].probability = 1 - modes_[0].probability;
  }
  Combine();
}

void MotionFilter::MoveCentre(Vec2 shift) {
  for (Gaussian* state : {&modes_[0].state, &modes_[1].state, &estimate_}) {
    state->mean[kPosX] += shift.x;
    state->mean[kPosY] += shift.y;
  }
}

void MotionFilter::TurnHeading(double turn_rad) {
  for (Gaussian* state : {&modes_[0].state, &modes_[1].state, &estimate_}) {
    state->mean[kYaw] += turn_rad;
  }
}

void MotionFilter::ResetHeading(double heading_rad, double sigma_rad) {
  for (Gaussian* state : {&modes_[0].state, &modes_[1].state, &estimate_}) {
    state->mean[kYaw] = heading_rad;
    state->covariance.row(kYaw).setZero();
    state->covariance.col(kYaw).setZero();
    state->covariance(kYaw, kYaw) = sigma_rad * sigma_rad;
  }
}

}  // namespace sightline
