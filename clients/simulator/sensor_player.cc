#include "clients/simulator/sensor_player.h"

#include <algorithm>
#include <cmath>

#include "engine/core/check.h"

namespace sightline::sim::internal {
namespace {

std::unique_ptr<SensorEmulator> MakeEmulator(const Sensor& sensor) {
  const TimeNs turn = SensorPlayer::TurnDuration(sensor);
  if (sensor.model == SensorModel::kVlp16) return MakeVlp16Emulator(turn);
  if (sensor.model == SensorModel::kOusterOs1) return MakeOusterEmulator(turn);
  return MakeHdl64eEmulator(sensor.beams, turn);
}

// The last time, up to the scene's start, at which the head faces away from the sensor's x axis.
TimeNs FacesBackTime(const Sensor& sensor) {
  const TimeNs turn = SensorPlayer::TurnDuration(sensor);
  const Vec3 ahead = Rotate(Inverse(sensor.VehicleFromSensor()).orientation, {1, 0, 0});
  const TimeNs time =
      FromSeconds(sensor.phase_s) + std::llround(AngleOf(ahead.xy()) / (2 * kPi) * turn);
  return -((-time % turn + turn) % turn);
}

bool IsWithin(double time_s, double from_s, double until_s) {
  return time_s >= from_s && time_s < until_s;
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

TimeNs SensorPlayer::TurnDuration(const Sensor& sensor) {
  SIGHTLINE_CHECK(sensor.turn_rate_hz >= 5 && sensor.turn_rate_hz <= 20);
  return std::llround(kNsPerSecond / sensor.turn_rate_hz);
}

SensorPlayer::SensorPlayer(const Scene& scene, int index, const ScanTimes& scans, TimeNs start,
                           World* world)
    : sensor_(index == 0 ? scene.sensor : scene.other_sensors.at(index - 1)),
      index_(index),
      scans_(scans),
      world_(world),
      emulator_(MakeEmulator(sensor_)),
      rng_(scene.seed + (static_cast<uint64_t>(index) << 32)),
      faces_back_time_(FacesBackTime(sensor_)),
      now_(faces_back_time_ + emulator_->PacketStartBefore(start - faces_back_time_)),
      points_on_actors_(scans.count, std::vector<int>(scene.actors.size())),
      rays_(emulator_->rays()),
      hits_(emulator_->rays()) {}

Pose SensorPlayer::VehicleFromSensor(double time_s) const {
  const Pose mount = sensor_.VehicleFromSensor();
  const bool is_knocked = sensor_.knock && time_s >= sensor_.knock->time_s;
  return is_knocked ? mount * sensor_.knock->mounted_from_knocked : mount;
}

void SensorPlayer::PlayUntil(TimeNs until, TimeNs scene_start, PacketBatch* batch) {
  size_t packets = 0;
  for (; now_ < until; now_ += emulator_->packet_duration()) {
    if (!Sends()) continue;
    if (packets == batch->size()) batch->emplace_back();
    Packet& packet = (*batch)[packets++];
    MeasureEchoes();
    emulator_->Encode(HeadTurns(), scene_start + now_, echoes_, &packet.payload);
    packet.arrival_time = scene_start + now_ + emulator_->packet_duration();
    packet.sensor = index_;
  }
  batch->resize(packets);
}

double SensorPlayer::HeadTurns() const {
  return 0.5 + static_cast<double>(now_ - faces_back_time_) / emulator_->turn_duration();
}

bool SensorPlayer::Sends() const {
  return 2 * kPi * std::abs(std::remainder(HeadTurns(), 1.0)) <= sensor_.field_of_view_rad / 2 &&
         !IsWithin(ToSeconds(now_), sensor_.silent_from_s, sensor_.silent_until_s);
}

void SensorPlayer::MeasureEchoes() {
  constexpr uint8_t kCoverIntensity = 20;
  const double time_s = ToSeconds(now_);
  echoes_.assign(rays_.size(), {});
  if (IsWithin(time_s, sensor_.blind_from_s, sensor_.blind_until_s)) {
    if (sensor_.cover_range_m > 0)
      echoes_.assign(rays_.size(), {sensor_.cover_range_m, kCoverIntensity});
    return;
  }
  emulator_->Aim(HeadTurns(), rays_);
  MoveRaysToWorld(time_s);
  world_->Cast(time_s, rays_, sensor_.max_range_m, &rng_, hits_);
  for (int ray = 0; ray < emulator_->rays(); ++ray) {
    echoes_[ray] = Measure(sensor_, rays_[ray], &rng_, &hits_[ray]);
    if (hits_[ray].actor_id != 0) CountPoint(ray);
  }
}

// Each ray leaves from where the sensor is when its own laser fires.
void SensorPlayer::MoveRaysToWorld(double time_s) {
  const double packet_s = ToSeconds(emulator_->packet_duration());
  const Pose mount = VehicleFromSensor(time_s);
  const PoseMatrix first = ToMatrix(world_->EgoPose(time_s) * mount);
  const PoseMatrix last = ToMatrix(world_->EgoPose(time_s + packet_s) * mount);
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

// A return belongs to the scan in which the head points its way.
void SensorPlayer::CountPoint(int ray) {
  const double scans_per_turn = static_cast<double>(emulator_->turn_duration()) / scans_.duration;
  const double scan = static_cast<double>(now_ - scans_.first_start) / scans_.duration +
                      emulator_->LeadTurns(ray) * scans_per_turn;
  if (scan < 0 || scan >= scans_.count) return;
  ++points_on_actors_[static_cast<int>(scan)][hits_[ray].actor_id - 1];
}

}  // namespace sightline::sim::internal
