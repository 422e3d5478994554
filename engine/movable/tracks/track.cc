#include "engine/movable/tracks/track.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/core/fast_math.h"

namespace sightline {
namespace {

constexpr double kUnknownSpeedSigmaMps = 12;

// The first box has its length along the longer face.
BoxMeasurement FirstBox(const Hypothesis& hypothesis) {
  const BoxMeasurement box = MeasureBox(hypothesis, hypothesis.fit.heading_rad);
  return box.along.size_m >= box.across.size_m ? box
                                               : MeasureBox(hypothesis, box.heading_rad + kPi / 2);
}

// How well a measurement places the reference point along one axis.
double PositionSigma(const Hypothesis& hypothesis, const AxisMeasurement& measured,
                     const Dimension& known) {
  constexpr double kSurfaceM = 0.06;
  const double spacing_m = Norm(hypothesis.middle - hypothesis.sensor) * hypothesis.resolution_rad;
  // With few returns it is chance which part of the body they come from.
  const double sparse_m = 0.35 / std::sqrt(hypothesis.points);
  const double unseen_m = std::abs(known.size_m - measured.size_m);
  double slack_m = 0;
  if (measured.extent() == Extent::kOpenBothSides) {
    slack_m = 0.2 + unseen_m / 2;
  } else if (measured.reference == 0 || measured.reference != known.reference) {
    slack_m = unseen_m / 3;
  } else if (measured.extent() == Extent::kBounded) {
    // The measured extent is less than the known size, so this edge may not be the true end.
    slack_m = std::max(known.seen_m - measured.size_m, 0.0) / 8;
  }
  // If more of the body has come into view, that may have moved this edge as well as the other.
  // The known size may be only that of its class. Then a side that appears all at once counts too.
  constexpr double kUsualGrowthM = 1.5;
  const double known_m = std::min(known.size_m, known.seen_m + kUsualGrowthM);
  slack_m = std::max(slack_m, (measured.size_m - known_m) / 2);
  return std::sqrt(Square(kSurfaceM) + Square(spacing_m / 2) + Square(sparse_m) + Square(slack_m));
}

// The penalty for a differing size. A dimension that is only partly seen may be smaller than known
// at no cost.
double SizeDistance(const AxisMeasurement& measured, const Dimension& known) {
  const double excess_m = measured.size_m - known.size_m;
  if (excess_m < 0 && measured.extent() != Extent::kBounded) return 0;
  const bool may_grow = excess_m > 0 && known.extent != Extent::kBounded;
  return Square(excess_m / (0.4 + 0.4 * known.size_m + (may_grow ? 1.5 : 0)));
}

Gaussian FirstState(const Hypothesis& hypothesis) {
  const BoxMeasurement box = FirstBox(hypothesis);
  const Dimension as_seen = {.size_m = std::min(box.along.size_m, 1.0)};
  const double variance =
      Square(PositionSigma(hypothesis, {.size_m = as_seen.size_m, .low_is_edge = true}, as_seen)) +
      (box.along.extent() == Extent::kOpenBothSides ? 0.09 : 0.005);
  Gaussian state;
  state.mean << box.centre.x, box.centre.y, 0, 0, 0, 0, box.heading_rad, 0;
  state.covariance.diagonal() << variance, variance, Square(kUnknownSpeedSigmaMps),
      Square(kUnknownSpeedSigmaMps), 0.01, 0.01, Square(hypothesis.fit.heading_sigma_rad), 0.001;
  return state;
}

}  // namespace

Track::Track(uint64_t id, const Hypothesis& hypothesis)
    : id_(id), time_(hypothesis.time), filter_(FirstState(hypothesis)), life_(hypothesis) {
  const BoxMeasurement box = FirstBox(hypothesis);
  length_ = {.size_m = box.along.size_m, .reference = box.along.reference};
  width_ = {.size_m = box.across.size_m, .reference = box.across.reference};
  UpdateSize(hypothesis, box);
  RememberOutline(hypothesis);
}

void Track::PredictTo(TimeNs time) {
  if (time != time_) filter_.Predict(ToSeconds(time - time_));
  time_ = time;
}

Speed Track::speed() const {
  const Gaussian& state = filter_.estimate();
  const Eigen::Vector2d velocity = state.mean.segment<2>(kVelX);
  const Eigen::Vector2d along =
      velocity.isZero() ? Eigen::Vector2d::UnitX() : velocity.normalized();
  return {velocity.norm(),
          std::sqrt(along.dot(state.covariance.block<2, 2>(kVelX, kVelX) * along))};
}

double Track::height_m() const {
  return std::max(seen_height_m_, (top_seen_ ? 0.5 : 1) * UsualSize(object_class()).height_m);
}

Box Track::BoxAt(TimeNs time) const {
  const Gaussian& state = filter_.estimate();
  return {state.position() + ToSeconds(time - time_) * state.velocity(), state.mean[kYaw],
          length_.size_m, width_.size_m};
}

Box Track::SeenBoxAt(TimeNs time) const {
  const Box box = BoxAt(time);
  const Vec2 axis = Direction(box.heading_rad);
  return {box.centre + length_.reference * (box.length_m - length_.seen_m) / 2 * axis +
              width_.reference * (box.width_m - width_.seen_m) / 2 * LeftOf(axis),
          box.heading_rad, length_.seen_m, width_.seen_m};
}

bool Track::IsNear(const Hypothesis& hypothesis) const {
  const Gaussian& state = filter_.estimate();
  const double dt_s = ToSeconds(hypothesis.time - time_);
  const double variance = state.covariance(kPosX, kPosX) + state.covariance(kPosY, kPosY) +
                          Square(dt_s) * state.covariance(kVelX, kVelX);
  const Vec2 offset = hypothesis.middle - state.position() - dt_s * state.velocity();
  const double reach_m = hypothesis.radius_m + (length_.size_m + width_.size_m) / 2 + 1;
  return Dot(offset, offset) < 2 * (Square(reach_m) + 9 * variance);
}

BoxMeasurement Track::Measure(const TrackingMethod& method, const Hypothesis& hypothesis,
                              bool* own_heading) const {
  const Gaussian& state = filter_.estimate();
  const double heading_rad = NearestInterpretation(hypothesis.fit.heading_rad, state.mean[kYaw]);
  *own_heading = hypothesis.fit.shape != Shape::kTrapezoid &&
                 object_class() != ObjectClass::kPedestrian &&
                 Square(heading_rad - state.mean[kYaw]) <
                     16 * (state.covariance(kYaw, kYaw) + Square(hypothesis.fit.heading_sigma_rad));
  // The box is laid out at the heading that the update will come to.
  const double gain = state.covariance(kYaw, kYaw) /
                      (state.covariance(kYaw, kYaw) + Square(hypothesis.fit.heading_sigma_rad));
  return method.Measure(
      hypothesis, state.mean[kYaw] + (*own_heading ? gain * (heading_rad - state.mean[kYaw]) : 0));
}

Vec2 Track::OffsetOfReference(const BoxMeasurement& measured) const {
  return {measured.along.reference * length_.size_m / 2,
          measured.across.reference * width_.size_m / 2};
}

Track::Match Track::Compare(const TrackingMethod& method, const Hypothesis& hypothesis) const {
  bool own_heading = false;
  const BoxMeasurement measured = Measure(method, hypothesis, &own_heading);
  const Gaussian& state = filter_.estimate();
  // Where the scan begins and ends, the hypothesis may be a whole scan away from the time that was
  // predicted.
  const double dt_s = ToSeconds(hypothesis.time - time_);
  const Vec2 reference = measured.ReferencePosition() - dt_s * state.velocity();
  Match match = {SizeDistance(measured.along, length_) + SizeDistance(measured.across, width_) +
                 Square((hypothesis.height_m - seen_height_m_) / (0.3 + 0.25 * seen_height_m_))};
  const auto add_axis = [&](Vec2 axis, const AxisMeasurement& seen, const Dimension& known) {
    Observable offset = ObservePoint(state.mean, OffsetOfReference(measured), reference, axis);
    offset.gradient.segment<2>(kVelX) << dt_s * axis.x, dt_s * axis.y;
    const double variance = offset.gradient.dot(state.covariance * offset.gradient) +
                            Square(PositionSigma(hypothesis, seen, known));
    match.distance += Square(offset.value) / variance;
    match.cost += std::log(variance);
  };
  add_axis(Direction(measured.heading_rad), measured.along, length_);
  add_axis(LeftOf(Direction(measured.heading_rad)), measured.across, width_);
  // A moving track that was lost must not be taken up by something that has stood there all along.
  constexpr double kSettledDistance = 20;
  if (life_.motion() == ObjectMotion::kMoving && life_.coasting()) {
    match.distance +=
        kSettledDistance * (hypothesis.settled_share + (hypothesis.entered_share > 0 ? 0 : 0.5));
  }
  // Among the fragments of one body, a track prefers one with as many returns as it had last.
  match.cost += match.distance + Square(std::log(1.0 * hypothesis.points / points_) / 0.5);
  return match;
}

void Track::CorrectMotionAndSize(const TrackingMethod& method, const Hypothesis& hypothesis,
                                 double mount_sigma_m) {
  constexpr double kSlipSigmaMps = 0.25;
  constexpr double kRearAxleShare = 0.3;  // Of the length, behind the centre.
  PredictTo(hypothesis.time);
  bool own_heading = false;
  const BoxMeasurement measured = Measure(method, hypothesis, &own_heading);
  const double along_sigma_m =
      std::hypot(PositionSigma(hypothesis, measured.along, length_), mount_sigma_m);
  const double across_sigma_m =
      std::hypot(PositionSigma(hypothesis, measured.across, width_), mount_sigma_m);
  UpdateSize(hypothesis, measured);

  if (own_heading) {
    filter_.Correct(ObserveHeading,
                    NearestInterpretation(hypothesis.fit.heading_rad, measured.heading_rad),
                    hypothesis.fit.heading_sigma_rad);
  }
  const Vec2 reference = measured.ReferencePosition();
  const Vec2 offset = OffsetOfReference(measured);
  const auto correct_along = [&](Vec2 axis, double sigma_m) {
    filter_.Correct(
        [&](const StateVector& state) { return ObservePoint(state, offset, reference, axis); }, 0,
        sigma_m);
  };
  correct_along(Direction(measured.heading_rad), along_sigma_m);
  correct_along(LeftOf(Direction(measured.heading_rad)), across_sigma_m);

  AlignHeadingWithTravel();
  if (direction_known_) {
    const double behind_m = HasWheels(object_class()) ? kRearAxleShare * length_.size_m : 0;
    filter_.Correct([behind_m](const StateVector& state) { return ObserveSlip(state, behind_m); },
                    0, kSlipSigmaMps);
  }
}

void Track::Refine(const TrackingMethod& method, const Hypothesis& hypothesis) {
  // Two sensors disagree by the errors of their mounts and clocks, and they see other faces.
  constexpr double kOffsetSigmaM = 0.1;
  constexpr double kAngleSigmaRad = Radians(0.3);
  const int own_points = points_;
  CorrectMotionAndSize(
      method, hypothesis,
      kOffsetSigmaM + kAngleSigmaRad * Norm(hypothesis.middle - hypothesis.sensor));
  points_ = own_points;
}

void Track::Update(const TrackingRules& rules, const Hypothesis& hypothesis, const Match& match) {
  CorrectMotionAndSize(rules.method, hypothesis, 0);
  const Speed now = speed();
  life_.Seen(rules.options, hypothesis, velocity(), now, match.distance);
  classifier_.Update(
      {length_.seen_m, width_.seen_m, seen_height_m_},
      direction_known_ && life_.confirmed() ? std::max(now.mps - now.sigma_mps, 0.01) : 0);
  filter_.UseVehicleModels(rules.method.models_manoeuvres() && HasWheels(object_class()));
  Resize();
  RememberOutline(hypothesis);
}

void Track::UpdateSize(const Hypothesis& hypothesis, const BoxMeasurement& measured) {
  constexpr double kMaxLengthM = 26;
  constexpr double kMaxWidthM = 3.2;
  constexpr double kMaxWalkerM = 1.1;
  constexpr double kMaxWalkerHeightM = 2.1;
  // Returns that have not moved may be the bush that a walker brushes past.
  const bool all_its_own = !life_.confirmed() || hypothesis.entered_share > 0.75 ||
                           (object_class() >= ObjectClass::kCar && hypothesis.settled_share < 0.1);
  const bool walker = classifier_.surely_pedestrian();
  const double max_length_m = walker ? kMaxWalkerM : kMaxLengthM;
  length_.Update(measured.along, max_length_m, all_its_own);
  width_.Update(measured.across,
                direction_known_ ? std::min(kMaxWidthM, max_length_m) : max_length_m, all_its_own);
  // The box grows away from the edge that has been followed so far, if that is still in view.
  if (!measured.along.IsEdge(length_.reference)) length_.reference = measured.along.reference;
  if (!measured.across.IsEdge(width_.reference)) width_.reference = measured.across.reference;
  Resize();
  length_.reference = measured.along.reference;
  width_.reference = measured.across.reference;

  constexpr double kMaxRiseM = 0.2;
  double rise_m =
      (walker ? std::min(hypothesis.height_m, kMaxWalkerHeightM) : hypothesis.height_m) -
      seen_height_m_;
  if (life_.confirmed()) rise_m = std::min(rise_m, kMaxRiseM);
  seen_height_m_ +=
      (seen_height_m_ == 0 ? 1 : (rise_m > 0 ? 0.5 : (hypothesis.top_seen ? 0.05 : 0))) * rise_m;
  top_seen_ |= hypothesis.top_seen;
  ground_z_ = hypothesis.ground_z;
  points_ = hypothesis.points;
}

void Track::Resize() {
  const Size usual = UsualSize(object_class());
  const double length_m = length_.Assumed(usual.length_m);
  const double width_m = width_.Assumed(usual.width_m);
  const Vec2 axis = Direction(filter_.estimate().mean[kYaw]);
  const Vec2 shift = length_.reference * (length_.size_m - length_m) / 2 * axis +
                     width_.reference * (width_.size_m - width_m) / 2 * LeftOf(axis);
  filter_.MoveCentre(shift);

  length_.size_m = length_m;
  width_.size_m = width_m;
}

// The direction of travel settles which of the four interpretations of the box is right.
void Track::AlignHeadingWithTravel() {
  constexpr double kMaxReversingMps = 3.5;
  constexpr double kMaxSlipRad = Radians(25);
  const Speed now = speed();
  const bool may_reverse = direction_known_ && HasWheels(object_class());
  if (!now.IsSurelyAbove(may_reverse ? kMaxReversingMps : 0.7, 2.5) || life_.updates() < 2) return;
  const double heading_rad = filter_.estimate().mean[kYaw];
  const double turn_rad = WrapAngle(AngleOf(velocity()) - heading_rad);
  const int quarters = static_cast<int>(std::lround(turn_rad / (kPi / 2)));
  for (int quarter = 0; quarter < (quarters + 4) % 4; ++quarter) {
    std::swap(length_, width_);
    width_.reference = static_cast<int8_t>(-width_.reference);
  }
  filter_.TurnHeading(quarters * kPi / 2);
  if (std::abs(turn_rad - quarters * kPi / 2) > kMaxSlipRad + now.sigma_mps / now.mps) {
    filter_.ResetHeading(heading_rad + turn_rad, 2 * now.sigma_mps / now.mps);
  }
  direction_known_ = true;
}

void Track::Miss(const TrackerOptions& options, bool hidden) {
  life_.Missed(options, time_, hidden);
}

void Track::Absorb(const Track& fragment) {
  const Box own = SeenBoxAt(time_);
  const Vec2 axis = Direction(own.heading_rad);
  double rear_m = -own.length_m / 2;
  double front_m = own.length_m / 2;
  for (const Vec2& corner : Corners(fragment.SeenBoxAt(time_))) {
    rear_m = std::min(rear_m, Dot(axis, corner - own.centre));
    front_m = std::max(front_m, Dot(axis, corner - own.centre));
  }
  length_.seen_m = front_m - rear_m;
  if (length_.seen_m <= own.length_m) return;
  const Vec2 centre = filter_.estimate().position();
  const Vec2 shift = (Dot(axis, own.centre - centre) + (front_m + rear_m) / 2) * axis;
  filter_.MoveCentre(shift);

  length_.size_m = length_.seen_m;
  outline_.clear();  // It covers only one part now, so the box stands in for it.
  Resize();
}

void Track::RememberOutline(const Hypothesis& hypothesis) {
  const Box box = BoxAt(time_);
  const Vec2 axis = Direction(box.heading_rad);
  outline_.clear();
  for (const Vec2& vertex : hypothesis.outline) {
    outline_.push_back({Dot(axis, vertex - box.centre), Cross(axis, vertex - box.centre)});
  }
}

}  // namespace sightline
