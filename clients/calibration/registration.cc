#include "clients/calibration/registration.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/container/inlined_vector.h"
#include "engine/core/fast_math.h"

namespace sightline::calibration {
namespace {

using Vector6 = Eigen::Matrix<double, 6, 1>;  // A shift, then a small turn.
using Matrix6 = Eigen::Matrix<double, 6, 6>;

constexpr double kFinestScaleM = 0.05;

Eigen::Vector3d ColumnOf(const Vec3& vector) { return {vector.x, vector.y, vector.z}; }

// A sample's distance from the reference along one direction.
struct Match {
  double distance_m = 0;
  double variance_m2 = 0;
  double width_m = 0;  // How far from its axis a post's own points lie. 0 for a patch.
  // Along the vehicle's axes: that direction, the sample's own normal, and its way from the sensor.
  Vec3 normal;
  Vec3 own_normal;
  Vec3 arm;
};

using Matches = absl::InlinedVector<Match, 2>;

Vector6 JacobianOf(const Match& match) {
  Vector6 jacobian;
  jacobian << ColumnOf(match.normal), ColumnOf(match.arm).cross(ColumnOf(match.normal));
  return jacobian;
}

std::span<const SurfaceSample> FirstSamples(const Overlap& overlap, size_t count) {
  return std::span(overlap.samples).first(std::min(count, overlap.samples.size()));
}

// One match with a patch, two with a post, or none. The sample may lie up to `slack_m` beyond them.
Matches MatchesOf(const SurfaceCloud& reference, const SurfaceSample& sample, const Pose& mount,
                  double slack_m) {
  constexpr double kMinCosine = 0.8;
  constexpr double kRangeNoiseM = 0.02;
  constexpr double kAngleNoiseRad = 0.002;
  constexpr double kPostReachM = 0.4;
  // Two sensors see different sides of a post, which does not average out over its points. So those
  // count only as much as if they were spread several times as widely.
  constexpr double kPostVarianceFactor = 4;
  const Vec3 arm = Rotate(mount.orientation, sample.point);
  const Vec3 own_normal = Rotate(mount.orientation, sample.normal);
  const Vec3 point = sample.reference_from_vehicle * (mount.position + arm);
  const std::optional<int> nearest = reference.Nearest(point);
  if (!nearest) return {};
  const Quaternion to_vehicle = Inverse(sample.reference_from_vehicle).orientation;
  // An error of the beam's angle moves a point only across the beam.
  const auto noise_m2 = [&arm](const Vec3& along) {
    return Square(kRangeNoiseM) +
           Square(kAngleNoiseRad) * (Dot(arm, arm) - Square(Dot(arm, along)));
  };

  if (const Patch* patch = reference.PatchOf(*nearest)) {
    const Vec3 normal = Rotate(to_vehicle, patch->normal);
    if (Norm(point - patch->centre) > patch->radius_m + slack_m ||
        (sample.is_flat() && Dot(normal, own_normal) < kMinCosine))
      return {};
    return {{Dot(patch->normal, point - patch->centre), patch->variance_m2 + noise_m2(normal), 0,
             normal, own_normal, arm}};
  }
  if (sample.is_flat() || Norm(point - reference.points()[*nearest]) > kPostReachM + slack_m)
    return {};
  const Post* post = reference.PostOf(*nearest);
  if (post == nullptr) return {};
  Matches matches;
  for (const Vec3& axis : {Vec3{1, 0, 0}, Vec3{0, 1, 0}}) {
    const Vec3 along = Rotate(to_vehicle, axis);
    matches.push_back({Dot(axis.xy(), point.xy() - post->centre),
                       kPostVarianceFactor * (post->variance_m2 + noise_m2(along)),
                       2 * std::sqrt(post->variance_m2),
                       along,
                       {},
                       arm});
  }
  return matches;
}

Vector6 GaussNewtonStep(std::span<const Overlap> overlaps, const Pose& mount, double scale_m,
                        const IcpOptions& options) {
  constexpr double kDamping = 1000;  // As much as one sample. It keeps free directions still.
  constexpr double kHeld = 1e13;
  Matrix6 information = kDamping * Matrix6::Identity();
  Vector6 gradient = Vector6::Zero();
  for (const Overlap& overlap : overlaps) {
    for (const SurfaceSample& sample : FirstSamples(overlap, options.samples / overlaps.size())) {
      for (const Match& match : MatchesOf(*overlap.reference, sample, mount, 2 * scale_m)) {
        const double reach_m2 = Square(scale_m) + 4 * match.variance_m2;
        const double trust = 1 / Square(1 + Square(match.distance_m) / reach_m2);
        const Vector6 jacobian = JacobianOf(match);
        information.noalias() += trust / match.variance_m2 * jacobian * jacobian.transpose();
        gradient += trust / match.variance_m2 * match.distance_m * jacobian;
      }
    }
  }
  for (const Vec3& shift : options.held.shifts)
    information.topLeftCorner<3, 3>() += kHeld * ColumnOf(shift) * ColumnOf(shift).transpose();
  for (const Vec3& turn : options.held.turns)
    information.bottomRightCorner<3, 3>() += kHeld * ColumnOf(turn) * ColumnOf(turn).transpose();
  return information.ldlt().solve(-gradient);
}

// The directions that have a good part in the space which `projection` projects on. If the
// vehicle's own axes nearly span them, they are taken instead.
std::vector<Vec3> DirectionsIn(const Eigen::Matrix3d& projection) {
  constexpr double kMinShare = 0.3;
  constexpr double kMinAxisShare = 0.99;  // Within 6 degrees.
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(projection);
  std::vector<Vec3> directions;
  for (int i = 0; i < 3; ++i) {
    const Eigen::Vector3d column = solver.eigenvectors().col(i);
    if (solver.eigenvalues()[i] > kMinShare)
      directions.push_back({column.x(), column.y(), column.z()});
  }
  std::vector<Vec3> axes;
  for (const Vec3& axis : {Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}}) {
    double share = 0;
    for (const Vec3& direction : directions) share += Square(Dot(axis, direction));
    if (share > kMinAxisShare) axes.push_back(axis);
  }
  return axes.size() == directions.size() ? axes : directions;
}

// Whether that step moves the sample clearly off its surface. A flat angle is enough if both
// sensors' normals show it, since their noise is independent.
bool Faces(const Match& match, const Vector6& step) {
  constexpr double kMinSine = 0.5;
  constexpr double kMinConfirmedSine = 0.1;
  const Eigen::Vector3d moved =
      (step.head<3>() + step.tail<3>().cross(ColumnOf(match.arm))).normalized();
  const double sine = moved.dot(ColumnOf(match.normal));
  const double own_sine = std::copysign(1.0, sine) * moved.dot(ColumnOf(match.own_normal));
  return std::abs(sine) > (own_sine > kMinConfirmedSine ? kMinConfirmedSine : kMinSine);
}

// Tests the eigenvectors of the information. Each needs enough samples that face it, and those must
// give it the wanted precision. Standing still repeats a false match in every overlap, so more
// overlaps need more samples.
FreeDirections FindFreeDirections(std::span<const Match> matches, size_t overlaps) {
  constexpr double kShiftDeviationM = 0.01;
  constexpr double kTurnDeviationRad = Radians(0.1);
  const size_t min_facing = 10 + 3 * overlaps;
  Vector6 unit;
  unit << Eigen::Vector3d::Constant(kShiftDeviationM), Eigen::Vector3d::Constant(kTurnDeviationRad);
  Matrix6 information = Matrix6::Zero();
  for (const Match& match : matches)
    information.noalias() += JacobianOf(match) * JacobianOf(match).transpose() / match.variance_m2;
  const Eigen::SelfAdjointEigenSolver<Matrix6> solver(unit.asDiagonal() * information *
                                                      unit.asDiagonal());
  Matrix6 projection = Matrix6::Zero();
  for (int i = 0; i < 6; ++i) {
    const Vector6 direction = solver.eigenvectors().col(i);
    const Vector6 step = unit.cwiseProduct(direction);
    size_t facing = 0;
    double facing_information = 0;
    for (const Match& match : matches) {
      if (!Faces(match, step)) continue;
      ++facing;
      facing_information += Square(JacobianOf(match).dot(step)) / match.variance_m2;
    }
    if (facing < min_facing || facing_information < 1)
      projection += direction * direction.transpose();
  }
  return {DirectionsIn(projection.topLeftCorner<3, 3>()),
          DirectionsIn(projection.bottomRightCorner<3, 3>())};
}

}  // namespace

Pose Register(std::span<const Overlap> overlaps, Pose mount, const IcpOptions& options) {
  constexpr int kMaxIterations = 40;
  constexpr double kSettledM = 0.001;
  constexpr double kLeverM = 10;  // Turns an angle into a distance.
  double scale_m = options.first_scale_m;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const Vector6 step = GaussNewtonStep(overlaps, mount, scale_m, options);
    const Pose turned = Pose{{}, TurnBy({step[3], step[4], step[5]})} * mount;
    mount = Normalised({mount.position + Vec3{step[0], step[1], step[2]}, turned.orientation});
    const double moved_m = step.head<3>().norm() + kLeverM * step.tail<3>().norm();
    if (scale_m <= kFinestScaleM && moved_m < kSettledM) break;
    if (moved_m < scale_m / 8) scale_m = std::max(scale_m / 2, kFinestScaleM);
  }
  return mount;
}

Agreement Assess(std::span<const Overlap> overlaps, const Pose& mount, int samples) {
  constexpr double kMaxDistanceM = 2 * kFinestScaleM;
  constexpr double kLevelEvidence = 0.1;
  // Walls also match by chance, but only what moves is seen through at the right mount.
  constexpr double kContradictionEvidence = -2;
  const auto is_close = [](const Match& match) {
    return std::abs(match.distance_m) < kMaxDistanceM + match.width_m;
  };
  Agreement agreement;
  std::vector<Match> matches;
  double squares_m2 = 0;
  for (const Overlap& overlap : overlaps) {
    for (const SurfaceSample& sample : FirstSamples(overlap, samples / overlaps.size())) {
      const Matches own = MatchesOf(*overlap.reference, sample, mount, 0);
      double evidence = 0;
      if (!own.empty() && std::ranges::all_of(own, is_close)) {
        evidence = Patch{.normal = own.front().normal}.is_upright() ? 1 : kLevelEvidence;
        matches.insert(matches.end(), own.begin(), own.end());
        agreement.matches += own.size() == 1 ? 1 : 0;
        squares_m2 += own.size() == 1 ? Square(own.front().distance_m) : 0;
      } else if (sample.is_flat() && overlap.reference->SeesThrough(sample.reference_from_vehicle *
                                                                    (mount * sample.point))) {
        evidence = kContradictionEvidence;
        ++agreement.contradictions;
      }
      agreement.evidence.push_back(evidence);
    }
  }
  agreement.rms_distance_m = std::sqrt(squares_m2 / std::max(agreement.matches, 1));
  agreement.free = FindFreeDirections(matches, overlaps.size());
  return agreement;
}

Pose Reset(const Pose& mount, const Pose& given, const FreeDirections& free) {
  constexpr int kRounds = 8;  // Large turns do not add like vectors, so the removal is repeated.
  constexpr double kMinLevelPart = 0.3;
  Pose reset = mount;
  for (const Vec3& shift : free.shifts)
    reset.position = reset.position - Dot(shift, reset.position - given.position) * shift;
  // Where only the yaw is free and has a clear meaning, it keeps its very number.
  const auto has_heading = [](const Pose& pose) {
    return Norm(Rotate(pose.orientation, {1, 0, 0}).xy()) > kMinLevelPart;
  };
  if (free.turns == std::vector<Vec3>{{0, 0, 1}} && has_heading(mount) && has_heading(given)) {
    const Pose back = {{}, FromRollPitchYaw(0, 0, Heading(given) - Heading(mount))};
    return {reset.position, (back * mount).orientation};
  }
  for (int round = 0; round < kRounds; ++round) {
    for (const Vec3& axis : free.turns) {
      const Pose back = {{}, TurnBy(-Dot(axis, TurnBetween(given, reset)) * axis)};
      reset.orientation = (back * reset).orientation;
    }
  }
  return reset;
}

Quaternion TurnBy(const Vec3& turn) {
  const double angle_rad = Norm(turn);
  const Vec3 part = (angle_rad > 0 ? std::sin(angle_rad / 2) / angle_rad : 0) * turn;
  return {std::cos(angle_rad / 2), part.x, part.y, part.z};
}

Vec3 TurnBetween(const Pose& from, const Pose& to) {
  const Quaternion turn = (to * Inverse(from)).orientation;
  const Vec3 part = std::copysign(1.0, turn.w) * Vec3{turn.x, turn.y, turn.z};
  return Norm(part) > 0 ? 2 * std::atan2(Norm(part), std::abs(turn.w)) / Norm(part) * part : part;
}

}  // namespace sightline::calibration
