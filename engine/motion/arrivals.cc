#include "engine/motion/arrivals.h"

#include <algorithm>
#include <cstdint>
#include <span>

namespace sightline {
namespace {

// The poses of a satellite-aided inertial unit drift against the ground, so two scans fit less well
// the more time lies between them.
constexpr float kPoseDriftMps = 0.45F;
constexpr float kMaxPoseErrorM = 20;
// Below this height, a beam that ends at a place may as well have met the ground.
constexpr float kMinProbeHeightM = 0.3F;
constexpr float kMaxRecedingMps = 45;
// Over a longer time, other things may have passed in front. So a wider gap proves nothing.
constexpr float kMaxSlowGapM = 2.5F;

Probe ProbeAt(const Volume& volume) {
  return {volume.x, volume.y, volume.ground_z + std::max(volume.bottom_m, kMinProbeHeightM),
          volume.ground_z + volume.top_m, volume.ground_z + kMinProbeHeightM};
}

}  // namespace

std::span<const Arrival> ArrivalFinder::Find(const SensorFrame& frame,
                                             std::span<const int32_t> volumes) {
  constexpr LookBack kMedium = {.scans = 5};
  constexpr LookBack kShort = {.scans = 2, .allows_any_speed = true, .skips_occupied = true};
  constexpr LookBack kLong = {.scans = 10};
  arrivals_.assign(volumes.size(), {});
  was_occupied_.assign(volumes.size(), 0);
  const int earlier_scans = frame.visibility->scans_remembered() - 1;
  if (earlier_scans == 0) return arrivals_;
  Ask(frame, volumes, kMedium);
  Ask(frame, volumes, kShort);
  if (earlier_scans > kMedium.scans) Ask(frame, volumes, kLong);
  return arrivals_;
}

void ArrivalFinder::Ask(const SensorFrame& frame, std::span<const int32_t> volumes,
                        const LookBack& look) {
  asked_.clear();
  probes_.clear();
  for (int i = 0; i < volumes.size(); ++i) {
    const Volume& volume = frame.volumes[volumes[i]];
    if (volume.top_m < kMinProbeHeightM || arrivals_[i].shows_motion()) continue;
    if (look.skips_occupied && was_occupied_[i] != 0) continue;
    asked_.push_back(i);
    probes_.push_back(ProbeAt(volume));
  }

  const Visibility& visibility = *frame.visibility;
  const int scans_ago = std::min(look.scans, visibility.scans_remembered() - 1);
  const float elapsed_s = ToSeconds(visibility.AgeOf(scans_ago));
  const float pose_error_m = std::min(kPoseDriftMps * elapsed_s, kMaxPoseErrorM);
  sights_.resize(probes_.size());
  visibility.Inspect(scans_ago, pose_error_m, probes_, sights_);

  // The places that lay just behind something make the next batch.
  const float max_gap_m = look.allows_any_speed ? kMaxRecedingMps * elapsed_s : kMaxSlowGapM;
  int occluded = 0;
  for (int i = 0; i < sights_.size(); ++i) {
    const Sight& sight = sights_[i];
    was_occupied_[asked_[i]] = sight.occupied;
    if (!sight.hidden || sight.gap_m > max_gap_m) {
      arrivals_[asked_[i]].into_free_space = sight.free;
      continue;
    }
    asked_[occluded] = asked_[i];
    probes_[occluded++] = sight.occluder;
  }
  probes_.resize(occluded);
  AskWhetherGone(visibility, pose_error_m);
}

void ArrivalFinder::AskWhetherGone(const Visibility& visibility, float pose_error_m) {
  sights_.resize(probes_.size());
  visibility.Inspect(0, pose_error_m, probes_, sights_);
  for (int i = 0; i < sights_.size(); ++i) {
    arrivals_[asked_[i]] = {
        .receded = sights_[i].free, .from_x = probes_[i].x, .from_y = probes_[i].y};
  }
}

}  // namespace sightline
