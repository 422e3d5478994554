#include "clients/simulator/simulated_drive.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>

#include "clients/simulator/sensor_player.h"
#include "clients/simulator/world.h"
#include "engine/core/check.h"

namespace sightline::sim {
namespace {

using internal::ScanTimes;
using internal::SensorPlayer;

constexpr TimeNs kMinBatchNs = 10'000'000;

ScanTimes ScanTimesOf(const Scene& scene) {
  const TimeNs turn = SensorPlayer::TurnDuration(scene.sensor);
  const TimeNs first_start = (FromSeconds(scene.sensor.phase_s) % turn + turn) % turn;
  const double turns = (scene.duration_s - ToSeconds(first_start)) / ToSeconds(turn);
  return {first_start, turn, std::max<int>(0, std::lround(turns))};
}

}  // namespace

class SimulatedDrive::Player {
 public:
  explicit Player(Scene scene)
      : scene_(std::move(scene)), world_(scene_), scans_(ScanTimesOf(scene_)) {
    SIGHTLINE_CHECK(scene_.other_sensors.size() < kMaxSensors);
    // Packets begin and end this far outside the scans, so that lasers which lead or trail the head
    // complete the first and the last one.
    const TimeNs overrun = scans_.duration * 12 / 100;
    for (int index = 0; index <= scene_.other_sensors.size(); ++index)
      sensors_.emplace_back(scene_, index, scans_, scans_.first_start - overrun, &world_);
    end_ = ScanEnd(scans_.count - 1) + overrun;
    pose_time_ = std::ranges::min_element(sensors_, {}, &SensorPlayer::now)->now();
    step_end_ = sensors_.front().now();
    Describe();
  }

  const Scene& scene() const { return scene_; }
  const internal::World& world() const { return world_; }
  const RecordingInfo& info() const { return info_; }
  const std::vector<SensorPlayer>& sensors() const { return sensors_; }
  TimeNs ScanEnd(int scan) const { return scans_.first_start + (scan + 1) * scans_.duration; }

  // A step is a batch of each sensor, from the last to the first, and then a pose that follows all
  // their packets. Another sensor's batch is left out if it is empty.
  bool Next(Record* record) {
    if (auto* used = std::get_if<PacketBatch>(record)) batch_ = std::move(*used);
    if (pose_time_) {
      *record = TimedPose{kStartTime + *pose_time_, world_.EgoPose(ToSeconds(*pose_time_))};
      pose_time_.reset();
      return true;
    }
    if (next_sensor_ < 0 && !BeginStep()) return false;
    do {
      SensorPlayer& sensor = sensors_[next_sensor_--];
      sensor.PlayUntil(step_end_ - sensor.emulator().packet_duration() + 1, kStartTime, &batch_);
    } while (next_sensor_ >= 0 && batch_.empty());
    if (next_sensor_ < 0) pose_time_ = step_end_;
    *record = std::exchange(batch_, {});
    return true;
  }

 private:
  void Describe() {
    const internal::SensorEmulator& first = sensors_.front().emulator();
    info_ = {.name = "simulation",
             .description = "simulated drive",
             .sensor_model = first.model(),
             .calibration = first.Calibration(),
             .vehicle_from_sensor = scene_.sensor.VehicleFromSensor(),
             .vehicle = scene_.ego.shape,
             .scans = scans_.count,
             .sensor_name = scene_.sensor.name};
    for (const SensorPlayer& other : std::span(sensors_).subspan(1)) {
      info_.other_sensors.push_back({other.sensor().name, other.emulator().model(),
                                     other.emulator().Calibration(),
                                     other.sensor().VehicleFromSensor()});
    }
  }

  // A step lasts a whole number of the first sensor's packets.
  bool BeginStep() {
    if (step_end_ >= end_) return false;
    const TimeNs packet = sensors_.front().emulator().packet_duration();
    step_end_ += (kMinBatchNs + packet - 1) / packet * packet;
    next_sensor_ = static_cast<int>(sensors_.size()) - 1;
    return true;
  }

  Scene scene_;
  internal::World world_;
  ScanTimes scans_;
  std::vector<SensorPlayer> sensors_;
  RecordingInfo info_;

  // Since the scene began.
  TimeNs end_ = 0;
  TimeNs step_end_ = 0;
  std::optional<TimeNs> pose_time_;  // If a pose is the next record.
  int next_sensor_ = -1;             // Negative between steps.
  PacketBatch batch_;
};

SimulatedDrive::SimulatedDrive(Scene scene) : player_(std::make_unique<Player>(std::move(scene))) {}
SimulatedDrive::~SimulatedDrive() = default;

const RecordingInfo& SimulatedDrive::info() const { return player_->info(); }
absl::StatusOr<bool> SimulatedDrive::Next(Record* record) { return player_->Next(record); }

const Scene& SimulatedDrive::scene() const { return player_->scene(); }
const Ground& SimulatedDrive::ground() const { return player_->world().ground(); }

Pose SimulatedDrive::WorldFromVehicle(TimeNs time) const {
  return player_->world().EgoPose(SceneSeconds(time));
}

Pose SimulatedDrive::VehicleFromSensor(int sensor, TimeNs time) const {
  return player_->sensors().at(sensor).VehicleFromSensor(SceneSeconds(time));
}

TimeNs SimulatedDrive::ScanEnd(int scan) const { return kStartTime + player_->ScanEnd(scan); }

std::vector<ActorTruth> SimulatedDrive::TruthAt(TimeNs time) const {
  const double time_s = SceneSeconds(time);
  std::vector<ActorTruth> truth;
  int id = 0;
  for (const Actor& actor : scene().actors) {
    ++id;
    if (!internal::IsPresent(actor, time_s)) continue;
    const Pose pose = player_->world().ActorPose(actor, time_s);
    truth.push_back({.id = id,
                     .object_class = actor.object_class,
                     .box = {pose.position.xy(), Heading(pose), actor.length_m, actor.width_m},
                     .bottom_z_m = pose.position.z,
                     .height_m = actor.height_m,
                     .velocity_mps = internal::VelocityOf(actor.motion, time_s)});
  }
  return truth;
}

int SimulatedDrive::PointsOn(int actor_id, int scan) const {
  int points = 0;
  for (const SensorPlayer& sensor : player_->sensors()) points += sensor.PointsOn(actor_id, scan);
  return points;
}

int SimulatedDrive::PointsOn(int actor_id, int scan, int sensor) const {
  return player_->sensors().at(sensor).PointsOn(actor_id, scan);
}

}  // namespace sightline::sim
