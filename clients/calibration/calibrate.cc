#include "clients/calibration/calibrate.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "clients/calibration/alignment.h"
#include "clients/calibration/first_mount.h"
#include "clients/calibration/levelling.h"
#include "clients/calibration/planar_search.h"
#include "clients/calibration/sensor_motion.h"

namespace sightline::calibration {
namespace {

// A rough mount may be 0.3 m off along each axis, and 45 degrees about each.
constexpr double kRoughShiftM = 0.7;
constexpr double kRoughTurnRad = Radians(80);

constexpr std::array<Vec3, 3> kAxes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

FreeDirections AllDirections() {
  return {{kAxes.begin(), kAxes.end()}, {kAxes.begin(), kAxes.end()}};
}

// Starts for a sensor that sees no ground: `mount` turned in steps that ICP can bridge.
std::vector<Pose> TurnedStarts(const Pose& mount) {
  constexpr double kStepRad = Radians(22);
  constexpr int kSteps = 2;
  std::vector<Pose> starts;
  for (int x = -kSteps; x <= kSteps; ++x) {
    for (int y = -kSteps; y <= kSteps; ++y) {
      for (int z = -kSteps; z <= kSteps; ++z) {
        const Vec3 steps = {1.0 * x, 1.0 * y, 1.0 * z};
        if (Norm(steps) > kSteps + 0.5) continue;
        starts.push_back(
            {mount.position, (Pose{{}, TurnBy(kStepRad * steps)} * mount).orientation});
      }
    }
  }
  return starts;
}

class Calibrator {
 public:
  Calibrator(const RecordingInfo& info, GivenMounts given, std::vector<Moment> moments,
             Calibration* result)
      : info_(info), given_(given), moments_(std::move(moments)), result_(*result) {}

  absl::Status Run() {
    const std::optional<Pose> level = LevelRoughly(moments_, info_.vehicle_from_sensor);
    if (absl::Status status = KeepMomentsWithMotion(level); !status.ok()) return status;
    PlaceFirst(level);
    CarryOverGivenMounts();
    PlaceOthers();
    KeepPointsForPicture();
    return absl::OkStatus();
  }

 private:
  const Pose& first_mount() const { return result_.sensors.front().mount; }

  std::span<const Sweep> SweepsOf(int sensor, int moment) const {
    return sensor == 0 ? moments_[moment].first : moments_[moment].others[sensor - 1];
  }

  // In the vehicle frame at the moment's time.
  std::vector<Vec3> PointsOf(int sensor, int moment) const {
    std::vector<Vec3> points;
    for (const Sweep& sweep : SweepsOf(sensor, moment))
      AppendDeskewed(sweep, result_.sensors[sensor].mount, motions_[moment], first_mount(),
                     &points);
    return points;
  }

  absl::Status KeepMomentsWithMotion(const std::optional<Pose>& level) {
    for (Moment& moment : std::exchange(moments_, {})) {
      const auto motion = EstimateMotion(moment, level.value_or(info_.vehicle_from_sensor));
      if (!motion.ok()) continue;
      motions_.push_back(*motion);
      moments_.push_back(std::move(moment));
    }
    if (moments_.empty()) {
      return absl::FailedPreconditionError(
          "the first sensor's scans do not show how the vehicle moves; it needs a place with walls "
          "in view and little traffic");
    }
    result_.moments = static_cast<int>(moments_.size());
    result_.assumes_standing = moments_.front().first.size() < 2;
    return absl::OkStatus();
  }

  void PlaceFirst(const std::optional<Pose>& level) {
    SensorCalibration first = {info_.vehicle_from_sensor, info_.vehicle_from_sensor,
                               AllDirections()};
    if (level) {
      const FirstMount found =
          FindFirstMount(moments_, motions_, *level, info_.mount_known || info_.attitude_known);
      first.free = {.shifts = {kAxes[0], kAxes[1]}};
      if (!found.yaw_is_found) first.free.turns = {kAxes[2]};
      first.mount = Reset(found.mount, first.given, first.free);
      if (!found.road_is_even) first.rough = {{kAxes[2]}, {kAxes[0], kAxes[1]}};
      result_.frame_has_moved =
          !info_.mount_known ||
          std::abs(first.mount.position.z - first.given.position.z) > kRoughShiftM;
    } else {
      first.failure = "it sees no ground";
    }
    result_.sensors = {first};
  }

  void CarryOverGivenMounts() {
    const Pose change =
        result_.frame_has_moved ? first_mount() * Inverse(info_.vehicle_from_sensor) : Pose();
    result_.sensors.front().given = change * info_.vehicle_from_sensor;
    for (const SensorInfo& other : info_.other_sensors) {
      const Pose given =
          given_ == GivenMounts::kRough
              ? change * other.vehicle_from_sensor
              : Pose{first_mount().position, FromRollPitchYaw(0, 0, Heading(first_mount()))};
      result_.sensors.push_back(
          {given, given, AllDirections(), "it has no scan at the first's times"});
    }
  }

  // A sensor that is completely placed is a reference for those that are not.
  void PlaceOthers() {
    std::vector<int> references = {0};
    for (size_t next = 0; next < references.size(); ++next) {
      std::vector<SurfaceCloud> clouds;
      for (int sensor = 1; sensor < result_.sensors.size(); ++sensor) {
        if (result_.sensors[sensor].unfixed() == 0) continue;
        if (clouds.empty()) clouds = CloudsOf(references[next]);
        TryToPlace(sensor, references[next], clouds);
        if (result_.sensors[sensor].unfixed() == 0) references.push_back(sensor);
      }
    }
  }

  std::vector<SurfaceCloud> CloudsOf(int sensor) const {
    std::vector<SurfaceCloud> clouds;
    for (int moment = 0; moment < moments_.size(); ++moment) {
      const std::span<const Sweep> sweeps = SweepsOf(sensor, moment);
      const Vec3& viewpoint = result_.sensors[sensor].mount.position;
      std::vector<Vec3> points = PointsOf(sensor, moment);
      clouds.push_back(sweeps.size() == 2 ? SurfaceCloud::OfTwoSweeps(
                                                points, sweeps.front().points.size(), viewpoint)
                                          : SurfaceCloud(std::move(points), viewpoint));
    }
    return clouds;
  }

  void TryToPlace(int sensor, int reference, std::span<const SurfaceCloud> clouds) {
    std::vector<Overlap> overlaps;
    const Sweep* any_sweep = nullptr;
    for (int moment = 0; moment < moments_.size(); ++moment) {
      if (SweepsOf(sensor, moment).empty() || clouds[moment].points().empty()) continue;
      const Sweep& sweep = SweepsOf(sensor, moment).back();
      overlaps.push_back({&clouds[moment], SamplesOf(sweep, motions_[moment], first_mount())});
      if (any_sweep == nullptr || sweep.points.size() > any_sweep->points.size())
        any_sweep = &sweep;
    }
    if (any_sweep == nullptr) return;
    SensorCalibration& placed = result_.sensors[sensor];
    const absl::StatusOr<Alignment> found = FindMount(overlaps, *any_sweep, placed.given);
    if (!found.ok() && reference == 0) placed.failure = std::string(found.status().message());
    if (!found.ok() || found->unfixed() >= placed.unfixed()) return;
    const Agreement& agreement = found->agreement;
    placed = {placed.given, found->mount,      agreement.free,           "",
              reference,    agreement.matches, agreement.rms_distance_m, found->rough};
  }

  absl::StatusOr<Alignment> FindMount(std::span<const Overlap> overlaps, const Sweep& sweep,
                                      const Pose& given) const {
    constexpr int kStartsPerPlane = 6;
    constexpr double kMaxApartM = 10;
    const bool is_rough = given_ == GivenMounts::kRough;
    // If the first sensor's yaw stays 45 degrees off, the others seem to be that far round it.
    const double apart_m = Norm((given.position - first_mount().position).xy());
    const SearchWindow window = is_rough ? SearchWindow{Radians(100), kRoughShiftM + 0.8 * apart_m}
                                         : SearchWindow{kPi, kMaxApartM};
    const Prior prior = is_rough ? Prior{given, kRoughShiftM, kRoughTurnRad} : Prior{given};
    const std::vector<Overlap> few = FewOf(overlaps);
    std::vector<Pose> starts = {given};
    for (const Pose& level : LevelOnLargePlanes(sweep.points, given)) {
      starts.push_back(level);
      for (const Pose& start : SearchYawAndPosition(few, level, window, kStartsPerPlane))
        starts.push_back(start);
    }
    absl::StatusOr<Alignment> found = Align(overlaps, starts, prior);
    const bool stands_on_ground = found.ok() && starts.size() > 1 && found->rough.count() == 0;
    if (stands_on_ground || !is_rough) return found;
    for (const Pose& start : TurnedStarts(given)) starts.push_back(start);
    return Align(overlaps, starts, prior);
  }

  void KeepPointsForPicture() {
    for (int sensor = 0; sensor < result_.sensors.size(); ++sensor) {
      SensorCalibration& placed = result_.sensors[sensor];
      const Pose sensor_from_vehicle = Inverse(placed.mount);
      placed.points = PointsOf(sensor, result_.moments / 2);
      for (Vec3& point : placed.points) point = sensor_from_vehicle * point;
    }
  }

  const RecordingInfo& info_;
  GivenMounts given_;
  std::vector<Moment> moments_;
  std::vector<SensorMotion> motions_;  // By moment.
  Calibration& result_;
};

}  // namespace

absl::StatusOr<Calibration> Calibrate(Recording* recording, const CalibrationOptions& options) {
  Calibration result;
  auto moments = ReadMoments(recording, options.moments, &result.warnings);
  if (!moments.ok()) return moments.status();
  const absl::Status status =
      Calibrator(recording->info(), options.given, *std::move(moments), &result).Run();
  if (!status.ok()) return status;
  return result;
}

std::string Describe(const FreeDirections& free) {
  std::vector<std::string> names;
  const auto add = [&names](const Vec3& direction, std::array<const char*, 3> axis_names,
                            const char* kind) {
    const auto* axis = std::ranges::find(kAxes, direction);
    names.push_back(axis != kAxes.end() ? axis_names[axis - kAxes.begin()]
                                        : absl::StrFormat("%s (%.2f, %.2f, %.2f)", kind,
                                                          direction.x, direction.y, direction.z));
  };
  for (const Vec3& shift : free.shifts) add(shift, {"x", "y", "z"}, "the shift along");
  for (const Vec3& turn : free.turns) add(turn, {"roll", "pitch", "yaw"}, "the turn about");
  return absl::StrJoin(names, ", ");
}

}  // namespace sightline::calibration
