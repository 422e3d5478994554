#include "engine/ego/pose_diagnosis.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_format.h"
#include "engine/core/fast_math.h"

namespace sightline {
namespace {

// A mistake is named if no more than this share of the disagreement remains without it.
constexpr double kExplainedShare = 0.35;

struct Convention {
  PoseFault fault;
  const char* looks_like;
  const char* name;  // For --pose-convention.
  Pose (*undo)(const Pose& pose);
};

constexpr std::array<Convention, 5> kConventions = {{
    {PoseFault::kZDown, "z points down in them (north, east, down)", "z-down",
     [](const Pose& pose) {
       return Pose{{}, FromRollPitchYaw(kPi, 0, kPi / 2)} * pose *
              Pose{{}, FromRollPitchYaw(kPi, 0, 0)};
     }},
    {PoseFault::kCameraAxes, "they have a camera's axes (x right, y down, z forward)", "camera",
     [](const Pose& pose) {
       const Pose from_camera = {{}, FromRollPitchYaw(-kPi / 2, 0, -kPi / 2)};
       return from_camera * pose * Inverse(from_camera);
     }},
    {PoseFault::kInverse, "they are inverted (the world's pose in the vehicle's frame)", "inverse",
     Inverse},
    {PoseFault::kWFirst, "their quaternions have w first", "w-first",
     [](const Pose& pose) {
       const Quaternion& q = pose.orientation;
       return Pose{pose.position, {q.x, q.y, q.z, q.w}};
     }},
    {PoseFault::kCompass, "their yaw is a compass heading (clockwise from north)", "compass",
     [](const Pose& pose) {
       const Pose turn = {{}, FromRollPitchYaw(0, 0, kPi / 2 - 2 * Heading(pose))};
       return Pose{pose.position, (turn * pose).orientation};
     }},
}};

constexpr double kMaxOffsetS = 2;
constexpr double kOffsetStepS = 0.02;

// Step i is the motion from pose i - 1 to pose i.
class Diagnostician {
 public:
  Diagnostician(std::span<const CheckedPose> history, const Pose& posed_from_vehicle,
                const PoseBuffer& poses)
      : history_(history), posed_from_vehicle_(posed_from_vehicle), poses_(poses) {
    given_misfit_m_ = MisfitOfPoses([&](int i) { return history_[i].given; });
    best_offset_ = BestOffset();
    for (int i = 1; i < history_.size(); ++i) {
      if (!history_[i].observed) continue;
      const PlanarMotion given = GivenStep(i);
      const PlanarMotion& observed = *history_[i].observed;
      given_way_m_ += Norm(given.shift);
      observed_way_m_ += Norm(observed.shift);
      turn_error_rad_ += std::abs(given.turn_rad - observed.turn_rad);
      turn_error_in_degrees_rad_ += std::abs(Radians(given.turn_rad) - observed.turn_rad);
      alignment_ =
          alignment_ + Vec2{Dot(given.shift, observed.shift), Cross(observed.shift, given.shift)};
    }
  }

  PoseDiagnosis Diagnose() const {
    for (const auto test :
         {&Diagnostician::Motionless, &Diagnostician::OtherConvention, &Diagnostician::InDegrees,
          &Diagnostician::WrongScale, &Diagnostician::TurnedMount, &Diagnostician::Jitter,
          &Diagnostician::ClockOffset}) {
      if (std::optional<PoseDiagnosis> found = (this->*test)()) return *std::move(found);
    }
    return {
        PoseFault::kUnknown,
        IsUpright(history_.back().given * posed_from_vehicle_)
            ? "no known mistake explains it; check the poses' frame and clock, and --mount"
            : "they tilt the vehicle by over 40 degrees; check their axes and angles, and --mount"};
  }

 private:
  using Finding = std::optional<PoseDiagnosis>;

  PlanarMotion GivenStep(int i) const {
    return MotionBetween(history_[i - 1].given * posed_from_vehicle_,
                         history_[i].given * posed_from_vehicle_);
  }

  // The root mean square disagreement over the half second before each pose.
  double MisfitOfSteps(absl::FunctionRef<PlanarMotion(int)> step) const {
    constexpr TimeNs kSpanNs = 550'000'000;
    std::vector<PlanarMotion> steps(history_.size());
    for (int i = 1; i < history_.size(); ++i)
      steps[i] = history_[i].observed ? step(i) : PlanarMotion();
    double sum_m2 = 0;
    for (int last = 1; last < history_.size(); ++last) {
      PlanarMotion claimed;
      PlanarMotion observed;
      for (int i = last;
           i > 0 && history_[i].observed && history_[last].time - history_[i - 1].time < kSpanNs;
           --i) {
        claimed = steps[i] * claimed;
        observed = *history_[i].observed * observed;
      }
      sum_m2 += Square(Disagreement(claimed, observed));
    }
    return std::sqrt(sum_m2 / history_.size());
  }

  double MisfitOfPoses(absl::FunctionRef<Pose(int)> posed) const {
    constexpr double kOverturnedM = 2;
    std::vector<Pose> vehicle(history_.size());
    for (int i = 0; i < history_.size(); ++i) vehicle[i] = posed(i) * posed_from_vehicle_;
    return MisfitOfSteps([&](int i) { return MotionBetween(vehicle[i - 1], vehicle[i]); }) +
           (std::all_of(vehicle.begin(), vehicle.end(), IsUpright) ? 0 : kOverturnedM);
  }

  // What remains must be small beside the disagreement, and beside the motion itself.
  bool Explains(double misfit_m) const {
    constexpr double kNoiseM = 0.3;
    const double half_second_way_m = observed_way_m_ / ToSeconds(2 * Span());
    return misfit_m < std::min(kExplainedShare * given_misfit_m_,
                               kNoiseM + kExplainedShare * half_second_way_m);
  }
  bool Upright() const { return IsUpright(history_.back().given * posed_from_vehicle_); }

  Finding Motionless() const {
    constexpr double kMinWayM = 0.5;
    constexpr double kMaxDegreesPerM = 1e-4;  // A degree of latitude is 111 km.
    if (observed_way_m_ < kMinWayM || !Upright()) return std::nullopt;
    if (IsFrozen(history_)) {
      return {{PoseFault::kFrozen, "they are frozen while the vehicle moves; check the localiser"}};
    }
    const Vec3 way = history_.back().given.position - history_.front().given.position;
    if (Norm(way.xy()) > kMaxDegreesPerM * observed_way_m_) return std::nullopt;
    return {{PoseFault::kLongitudeLatitude,
             "their positions seem to be longitude and latitude; try --pose-convention lon-lat"}};
  }

  Finding OtherConvention() const {
    const auto misfit_m = [this](const Convention& convention) {
      return MisfitOfPoses([&](int i) { return convention.undo(history_[i].given); });
    };
    const Convention& best = *std::min_element(
        kConventions.begin(), kConventions.end(),
        [&](const Convention& a, const Convention& b) { return misfit_m(a) < misfit_m(b); });
    if (!Explains(misfit_m(best))) return std::nullopt;
    std::string text =
        absl::StrFormat("it seems that %s; try --pose-convention %s", best.looks_like, best.name);
    // In an S-bend, poses from another time look like mirrored ones.
    if (best_offset_.second < misfit_m(best)) {
      if (const Finding offset = ClockOffset()) text += ". Or else " + offset->text;
    }
    return {{best.fault, text}};
  }

  // Degrees that were read as radians have wrapped round, and cannot be undone. But the speed is
  // right, and the vehicle seems to turn far more than it does.
  Finding InDegrees() const {
    const bool same_speed = std::abs(given_way_m_ - observed_way_m_) < 0.3 * observed_way_m_;
    if (!same_speed || turn_error_in_degrees_rad_ >= kExplainedShare * turn_error_rad_)
      return std::nullopt;
    return {
        {PoseFault::kDegrees, "their angles seem to be in degrees; try --pose-convention degrees"}};
  }

  Finding WrongScale() const {
    if (given_way_m_ == 0) return std::nullopt;
    const double scale = observed_way_m_ / given_way_m_;
    const auto scaled = [&](int i) {
      return PlanarMotion{scale * GivenStep(i).shift, GivenStep(i).turn_rad};
    };
    if (!Upright() || !Explains(MisfitOfSteps(scaled))) return std::nullopt;
    // While the vehicle speeds up, a clock offset looks like a scale too.
    if (best_offset_.second < MisfitOfSteps(scaled)) return std::nullopt;
    return {
        {PoseFault::kScale,
         absl::StrFormat("their positions have the wrong scale; try --pose-scale %.3g", scale)}};
  }

  Finding TurnedMount() const {
    const double yaw_rad = AngleOf(alignment_);
    const auto turned = [&](int i) {
      return PlanarMotion{Turned(GivenStep(i).shift, -yaw_rad), GivenStep(i).turn_rad};
    };
    if (!Upright() || !Explains(MisfitOfSteps(turned))) return std::nullopt;
    return {
        {PoseFault::kMountYaw, absl::StrFormat("the sensor seems turned against the poses' frame; "
                                               "add about %.2f rad to the yaw of --mount, and "
                                               "check that the poses' angles are in radians",
                                               yaw_rad)}};
  }

  double MisfitOfOffset(TimeNs offset) const {
    return MisfitOfPoses([&](int i) { return poses_.At(history_[i].time - offset); });
  }

  // The offset in seconds, and its misfit. Only the span that the poses cover can be tried.
  std::pair<double, double> BestOffset() const {
    constexpr int kSteps = kMaxOffsetS / kOffsetStepS;
    std::pair<double, double> best = {0, given_misfit_m_};
    for (int step = -kSteps; step <= kSteps; ++step) {
      const TimeNs offset = FromSeconds(step * kOffsetStepS);
      const auto uncovered = [&](const CheckedPose& pose) {
        return poses_.DistanceTo(pose.time - offset) > 0;
      };
      if (2 * std::count_if(history_.begin(), history_.end(), uncovered) > history_.size())
        continue;
      const double misfit_m = MisfitOfOffset(offset);
      if (misfit_m < best.second) best = {step * kOffsetStepS, misfit_m};
    }
    return best;
  }

  // While the motion is steady, a whole span of offsets fits. Its middle and width are given.
  Finding ClockOffset() const {
    constexpr double kNearBestShare = 0.1;
    const auto [best_s, misfit_m] = best_offset_;
    if (!Upright() || misfit_m >= 0.5 * given_misfit_m_) return std::nullopt;
    const double limit_m = misfit_m + kNearBestShare * (given_misfit_m_ - misfit_m);
    const auto end_of_span_s = [&](double offset_s, double step_s) {
      while (std::abs(offset_s) < kMaxOffsetS &&
             MisfitOfOffset(FromSeconds(offset_s + step_s)) < limit_m) {
        offset_s += step_s;
      }
      return offset_s;
    };
    const double low_s = end_of_span_s(best_s, -kOffsetStepS);
    const double high_s = end_of_span_s(best_s, kOffsetStepS);
    const double offset_s = (low_s + high_s) / 2;
    return {
        {PoseFault::kClockOffset,
         absl::StrFormat(
             "their clock seems to be %.2f s %s, give or take %.2f s; try --pose-time-offset %.2f",
             std::abs(offset_s), offset_s > 0 ? "behind" : "ahead",
             (high_s - low_s + kOffsetStepS) / 2, offset_s)}};
  }

  Finding Jitter() const {
    constexpr double kMinScatterM = 0.2;
    const double scatter_m = PositionScatter(history_);
    if (!Upright() || scatter_m < kMinScatterM) return std::nullopt;
    return {
        {PoseFault::kJitter,
         absl::StrFormat("they jitter by about %.1f m from scan to scan; smooth them", scatter_m)}};
  }

  TimeNs Span() const { return std::max<TimeNs>(history_.back().time - history_.front().time, 1); }

  std::span<const CheckedPose> history_;
  Pose posed_from_vehicle_;
  const PoseBuffer& poses_;
  double given_misfit_m_ = 0;
  std::pair<double, double> best_offset_;
  // Sums over the steps that were observed.
  double given_way_m_ = 0;
  double observed_way_m_ = 0;
  double turn_error_rad_ = 0;
  double turn_error_in_degrees_rad_ = 0;  // If the given turns are in degrees.
  Vec2 alignment_;  // Its angle is the mean turn from the observed shifts to the given ones.
};

}  // namespace

PoseDiagnosis DiagnosePoses(std::span<const CheckedPose> history, const Pose& posed_from_vehicle,
                            const PoseBuffer& poses) {
  return Diagnostician(history, posed_from_vehicle, poses).Diagnose();
}

double PositionScatter(std::span<const CheckedPose> history) {
  constexpr size_t kMinPoses = 8;
  constexpr size_t kMaxPoses = 11;
  constexpr TimeNs kMaxSpanNs = 1'600'000'000;
  history = history.last(std::min(history.size(), kMaxPoses));
  while (!history.empty() && history.back().time - history.front().time > kMaxSpanNs)
    history = history.subspan(1);
  if (history.size() < kMinPoses) return 0;
  Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();  // A column for each axis.
  double squares_m2 = 0;
  for (const CheckedPose& pose : history) {
    const double time_s = ToSeconds(pose.time - history.back().time);
    const Vec3 offset = pose.given.position - history.back().given.position;
    const Eigen::Vector3d powers(1, time_s, time_s * time_s);
    normal += powers * powers.transpose();
    moments += powers * Eigen::RowVector3d(offset.x, offset.y, offset.z);
    squares_m2 += Dot(offset, offset);
  }
  const double explained_m2 = moments.cwiseProduct(normal.ldlt().solve(moments)).sum();
  return std::sqrt(std::max(squares_m2 - explained_m2, 0.0) / (history.size() - 3));
}

bool IsFrozen(std::span<const CheckedPose> history) {
  return history.size() >= 2 && history.back().given.position == history.end()[-2].given.position;
}

}  // namespace sightline
