#include "engine/movable/tracks/motion_filter.h"

#include <cmath>
#include <random>

#include "engine/movable/tracks/motion_models.h"
#include "gtest/gtest.h"

namespace sightline {
namespace {

constexpr double kStep = 1e-5;

// A Cholesky factorisation exists exactly if the matrix is positive definite.
bool IsPositiveDefinite(StateMatrix m) {
  for (int k = 0; k < kStateSize; ++k) {
    if (!(m(k, k) > 0)) return false;
    for (int i = k + 1; i < kStateSize; ++i) {
      for (int j = k + 1; j < kStateSize; ++j) m(i, j) -= m(i, k) * m(k, j) / m(k, k);
    }
  }
  return true;
}

void ExpectSound(const Gaussian& state) {
  for (int i = 0; i < kStateSize; ++i) {
    EXPECT_TRUE(std::isfinite(state.mean[i] + state.covariance(i, i)));
    for (int j = 0; j < i; ++j) {
      EXPECT_NEAR(state.covariance(i, j), state.covariance(j, i),
                  1e-12 * std::abs(state.covariance(i, j)));
    }
  }
  EXPECT_TRUE(IsPositiveDefinite(state.covariance));
}

StateVector RandomState(std::mt19937& random) {
  StateVector state;
  for (int i = 0; i < kStateSize; ++i) {
    state[i] = std::normal_distribution(0.0, i < kAccX ? 10.0 : 1.0)(random);
  }
  return state;
}

StateVector Nudged(StateVector state, int index, double by) {
  state[index] += by;
  return state;
}

void MeasurePosition(Vec2 position, double sigma_m, MotionFilter* filter) {
  for (const Vec2 axis : {Vec2{1, 0}, Vec2{0, 1}}) {
    filter->Correct([&](const StateVector& s) { return ObservePoint(s, {}, position, axis); }, 0,
                    sigma_m);
  }
}

// The squared Mahalanobis distance of an error in the pair of states from `index`.
double Nees(const Gaussian& state, int index, Vec2 truth) {
  const Vec2 error = Vec2{state.mean[index], state.mean[index + 1]} - truth;
  const double xx = state.covariance(index, index);
  const double xy = state.covariance(index, index + 1);
  const double yy = state.covariance(index + 1, index + 1);
  return (yy * error.x * error.x - 2 * xy * error.x * error.y + xx * error.y * error.y) /
         (xx * yy - xy * xy);
}

// It has followed something that goes along x at 10 m/s for two seconds, up to the origin.
MotionFilter SettledFilter(bool vehicle) {
  Gaussian first;
  first.mean[kPosX] = -20;
  first.mean[kVelX] = 10;
  MotionFilter filter(first);
  filter.UseVehicleModels(vehicle);
  for (int step = 1; step <= 20; ++step) {
    filter.Predict(0.1);
    MeasurePosition({step - 20.0, 0}, 0.05, &filter);
  }
  return filter;
}

TEST(MotionModelsTest, TransitionJacobiansMatchFiniteDifferences) {
  std::mt19937 random(1);
  for (const MotionModel model :
       {MotionModel::kConstantVelocity, MotionModel::kConstantAcceleration,
        MotionModel::kConstantTurnRate}) {
    for (const double dt_s : {-0.1, 0.0, 0.1, 2.0}) {
      for (const double yaw_rate_radps : {0.0, 1e-5, 0.01, -0.8}) {
        StateVector state = RandomState(random);
        state[kYawRate] = yaw_rate_radps;
        const StateMatrix jacobian = Advance(model, state, dt_s).jacobian;
        for (int j = 0; j < kStateSize; ++j) {
          const StateVector high = Advance(model, Nudged(state, j, kStep), dt_s).next;
          const StateVector low = Advance(model, Nudged(state, j, -kStep), dt_s).next;
          for (int i = 0; i < kStateSize; ++i) {
            EXPECT_NEAR(jacobian(i, j), (high[i] - low[i]) / (2 * kStep), 2e-3) << i << ", " << j;
          }
        }
      }
    }
  }
}

TEST(MotionModelsTest, ObservationGradientsMatchFiniteDifferences) {
  std::mt19937 random(2);
  const auto check = [&random](auto observe) {
    const StateVector state = RandomState(random);
    for (int j = 0; j < kStateSize; ++j) {
      const double rise =
          observe(Nudged(state, j, kStep)).value - observe(Nudged(state, j, -kStep)).value;
      EXPECT_NEAR(observe(state).gradient[j], rise / (2 * kStep), 1e-6) << j;
    }
  };
  for (int trial = 0; trial < 10; ++trial) {
    check([](const StateVector& s) { return ObservePoint(s, {2, -1}, {5, 3}, {0.6, 0.8}); });
    check([](const StateVector& s) { return ObserveSlip(s, 1.2); });
    check(ObserveHeading);
  }
}

class MotionFilterTest : public testing::TestWithParam<bool> {};

// The mean NEES of two coordinates is 2 if the covariance is honest. The truth is not drawn from
// the filter's own model, so some caution is allowed, but little overconfidence.
TEST_P(MotionFilterTest, ItsCovarianceMatchesItsErrors) {
  constexpr int kRuns = 40;
  constexpr int kSteps = 80;
  constexpr double kSigmaM = 0.1;
  const bool vehicle = GetParam();
  std::mt19937 random(3);
  std::normal_distribution normal;
  double position_nees = 0;
  double velocity_nees = 0;
  for (int run = 0; run < kRuns; ++run) {
    MotionFilter filter = SettledFilter(vehicle);
    Vec2 position;
    double heading_rad = 0;
    double speed_mps = 10;
    Vec2 push_mps2;  // Along and across. It wanders, with a deviation of 1 m/s^2.
    for (int step = 0; step < kSteps; ++step) {
      push_mps2 = 0.95 * push_mps2 + 0.31 * Vec2{normal(random), normal(random)};
      const Vec2 before_mps = speed_mps * Direction(heading_rad);
      speed_mps += 0.1 * push_mps2.x;
      heading_rad += 0.01 * push_mps2.y;
      const Vec2 velocity_mps = speed_mps * Direction(heading_rad);
      position = position + 0.05 * (before_mps + velocity_mps);
      filter.Predict(0.1);
      filter.Correct(ObserveHeading, heading_rad + 0.03 * normal(random), 0.03);
      MeasurePosition(position + kSigmaM * Vec2{normal(random), normal(random)}, kSigmaM, &filter);
      position_nees += Nees(filter.estimate(), kPosX, position) / (kRuns * kSteps);
      velocity_nees += Nees(filter.estimate(), kVelX, velocity_mps) / (kRuns * kSteps);
    }
  }
  RecordProperty("position_nees", testing::PrintToString(position_nees));
  RecordProperty("velocity_nees", testing::PrintToString(velocity_nees));
  EXPECT_NEAR(position_nees, 2, 0.8);
  EXPECT_NEAR(velocity_nees, 1.7, 1.1);
}

TEST_P(MotionFilterTest, SurvivesALongCoastAndThenAnOutlier) {
  MotionFilter filter = SettledFilter(GetParam());
  for (int step = 0; step < 300; ++step) filter.Predict(0.1);
  MeasurePosition({-5000, 9000}, 0.01, &filter);
  ExpectSound(filter.estimate());
  for (int step = 0; step < 20; ++step) {
    filter.Predict(0.1);
    MeasurePosition({300.0 + step, 0}, 0.05, &filter);
    ExpectSound(filter.estimate());
  }
}

TEST_P(MotionFilterTest, AZeroTimeStepChangesNothing) {
  MotionFilter filter = SettledFilter(GetParam());
  const Gaussian before = filter.estimate();
  filter.Predict(0);
  ExpectSound(filter.estimate());
  for (int i = 0; i < kStateSize; ++i) {
    EXPECT_NEAR(filter.estimate().mean[i], before.mean[i], 1e-12);
    EXPECT_NEAR(filter.estimate().covariance(i, i), before.covariance(i, i), 1e-12);
  }
}

TEST_P(MotionFilterTest, SurvivesEveryLikelihoodUnderflowing) {
  MotionFilter filter = SettledFilter(GetParam());
  MeasurePosition({1e6, -1e6}, 0.01, &filter);
  ExpectSound(filter.estimate());
  EXPECT_LT(Norm(filter.estimate().position()), 1);
  filter.Predict(0.1);
  ExpectSound(filter.estimate());
}

INSTANTIATE_TEST_SUITE_P(Models, MotionFilterTest, testing::Bool(),
                         [](const auto& test) { return test.param ? "Vehicle" : "Simple"; });

}  // namespace
}  // namespace sightline
