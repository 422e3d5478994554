#include "clients/simulator/simulated_drive.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "clients/simulator/sensor_emulator.h"
#include "clients/simulator/world.h"

namespace sightline::sim {
namespace {

using internal::Echo;
using internal::SensorEmulator;

constexpr TimeNs kMinBatchNs = 10'000'000;
// Packets begin and end this far outside the scene, so that lasers which lead or trail the head
// complete the first and the last scan.
constexpr TimeNs kOverrunNs = 12'000'000;
constexpr double kCutTurns = 0.5;  // The head faces backwards when the scene begins.

std::unique_ptr<SensorEmulator> MakeEmulator(const Sensor& sensor) {
  if (sensor.model == SensorModel::kVlp16) return internal::MakeVlp16Emulator();
  if (sensor.model == SensorModel::kOusterOs1) return internal::MakeOusterEmulator();
  return internal::MakeHdl64eEmulator(sensor.beams);
}

// Applies the sensor model to a hit: rain, dropouts, reflections and noise. Clears `hit` if the
// echo does not come from that surface.
Echo Measure(const Sensor& sensor, const Ray& ray, Rng* rng, Hit* hit) {
  constexpr double kReflectionDepthM = 1;
  constexpr double kIntensityNoise = 4;
  const auto weak_echo = [&](double range_m) {
    *hit = {};
    return Echo{range_m, static_cast<uint8_t>(rng->Uniform(0, 4))};
  };
  if (rng->Bernoulli(sensor.rain_share)) {
    const double drop_m = rng->Uniform(1.5, 10);
    if (drop_m < hit->range_m) return weak_echo(drop_m);
  }
  const bool too_dark = hit->surface != Surface::kSolid && hit->range_m > sensor.max_ground_range_m;
  if (hit->surface == Surface::kNone || too_dark || rng->Bernoulli(sensor.dropout_share)) {
    *hit = {};
    return {};
  }
  if (hit->surface == Surface::kRoad && ray.direction.z < 0 &&
      rng->Bernoulli(sensor.reflection_share)) {
    return weak_echo(hit->range_m - kReflectionDepthM / ray.direction.z);
  }
  const double range_m = hit->range_m + sensor.range_noise_m * rng->Normal();
  const double intensity = 255 * hit->reflectance + kIntensityNoise * rng->Normal();
  return {range_m, static_cast<uint8_t>(std::clamp(intensity, 0.0, 255.0))};
}

}  // namespace

class SimulatedDrive::Player {
 public:
  explicit Player(Scene scene)
      : scene_(std::move(scene)),
        world_(scene_),
        emulator_(MakeEmulator(scene_.sensor)),
        rng_(scene_.seed),
        now_(emulator_->PacketStartBefore(-kOverrunNs)),
        rays_(emulator_->rays()),
        hits_(emulator_->rays()) {
    const int scans =
        std::max<int>(0, std::lround(scene_.duration_s / ToSeconds(SensorEmulator::kTurnNs)));
    info_ = {.name = "simulation",
             .description = "simulated drive",
             .sensor_model = emulator_->model(),
             .calibration = emulator_->Calibration(),
             .vehicle_from_sensor = {.position = {0, 0, scene_.sensor.height_m}},
             .vehicle = scene_.ego.shape,
             .scans = scans};
    end_ = scans * SensorEmulator::kTurnNs + kOverrunNs;
    points_on_actors_.assign(scans, std::vector<int>(scene_.actors.size()));
  }

  const Scene& scene() const { return scene_; }
  const internal::World& world() const { return world_; }
  const RecordingInfo& info() const { return info_; }
  int PointsOn(int actor_id, int scan) const { return points_on_actors_.at(scan).at(actor_id - 1); }

  // A pose comes before and after each batch of packets.
  bool Next(Record* record) {
    if (std::exchange(pose_is_due_, false)) {
      if (auto* used = std::get_if<PacketBatch>(record)) batch_ = std::move(*used);
      *record = TimedPose{kStartTime + now_, world_.EgoPose(ToSeconds(now_))};
      return true;
    }
    if (now_ >= end_) return false;
    size_t packets = 0;
    for (const TimeNs until = now_ + kMinBatchNs; now_ < until;
         now_ += emulator_->packet_duration()) {
      if (!IsInFieldOfView()) continue;
      if (packets == batch_.size()) batch_.emplace_back();
      Emit(&batch_[packets++]);
    }
    batch_.resize(packets);
    *record = std::exchange(batch_, {});
    pose_is_due_ = true;
    return true;
  }

 private:
  bool IsInFieldOfView() const {
    const double head_turns =
        std::remainder(kCutTurns + static_cast<double>(now_) / SensorEmulator::kTurnNs, 1.0);
    return 2 * kPi * std::abs(head_turns) <= scene_.sensor.field_of_view_rad / 2;
  }

  void Emit(Packet* packet) {
    const double phase = static_cast<double>(now_) / SensorEmulator::kTurnNs;
    const double time_s = ToSeconds(now_);
    echoes_.assign(rays_.size(), {});
    if (time_s < scene_.sensor.blind_from_s || time_s >= scene_.sensor.blind_until_s) {
      emulator_->Aim(kCutTurns + phase, rays_);
      MoveRaysToWorld(time_s);
      world_.Cast(time_s, rays_, &rng_, hits_);
      for (int i = 0; i < emulator_->rays(); ++i) {
        echoes_[i] = Measure(scene_.sensor, rays_[i], &rng_, &hits_[i]);
        if (hits_[i].actor_id != 0) CountPoint(hits_[i].actor_id, phase + emulator_->LeadTurns(i));
      }
    }
    emulator_->Encode(kCutTurns + phase, kStartTime + now_, echoes_, &packet->payload);
    packet->arrival_time = kStartTime + now_ + emulator_->packet_duration();
  }

  // Each ray leaves from where the sensor is when its own laser fires.
  void MoveRaysToWorld(double time_s) {
    const double packet_s = ToSeconds(emulator_->packet_duration());
    const PoseMatrix first = ToMatrix(world_.EgoPose(time_s) * info_.vehicle_from_sensor);
    const PoseMatrix last = ToMatrix(world_.EgoPose(time_s + packet_s) * info_.vehicle_from_sensor);
    for (Ray& ray : rays_) {
      const double share = ray.delay_s * (1 / packet_s);
      PoseMatrix m;
      for (size_t i = 0; i < m.size(); ++i) m[i] = first[i] + share * (last[i] - first[i]);
      const auto turned = [&m](Vec3 v) {
        return Vec3{Dot({m[0], m[1], m[2]}, v), Dot({m[4], m[5], m[6]}, v),
                    Dot({m[8], m[9], m[10]}, v)};
      };
      ray.origin = turned(ray.origin) + Vec3{m[3], m[7], m[11]};
      ray.direction = turned(ray.direction);
    }
  }

  void CountPoint(int actor_id, double phase) {
    if (phase < 0 || phase >= points_on_actors_.size()) return;
    ++points_on_actors_[static_cast<int>(phase)][actor_id - 1];
  }

  Scene scene_;
  internal::World world_;
  std::unique_ptr<SensorEmulator> emulator_;
  Rng rng_;
  RecordingInfo info_;
  std::vector<std::vector<int>> points_on_actors_;  // By scan and actor.

  // Since the scene began.
  TimeNs now_;
  TimeNs end_ = 0;
  bool pose_is_due_ = true;

  PacketBatch batch_;
  std::vector<Ray> rays_;
  std::vector<Hit> hits_;
  std::vector<Echo> echoes_;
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
  return player_->PointsOn(actor_id, scan);
}

}  // namespace sightline::sim
