#include "engine/movable/tracker.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/check.h"
#include "engine/core/vehicle.h"

namespace sightline {
namespace {

Vec2 MiddleReturn(const Hypothesis& hypothesis) {
  return hypothesis.contour[hypothesis.contour.size() / 2];
}

uint8_t BitOf(int sensor) { return 1 << sensor; }

// Whether most of five points, spread over the box at half its height, are hidden.
bool IsHidden(const SensorFrame& frame, const Track& track) {
  const Box box = track.BoxAt(track.time());
  const std::array<Vec2, 4> corners = Corners(box);
  const double z = track.ground_z() + track.height_m() / 2 - frame.origin().z;
  const auto halfway_to = [&](Vec2 corner) {
    const Vec2 point = 0.5 * (corner + box.centre) - frame.origin().xy();
    return Vec3{point.x, point.y, z};
  };
  const std::array points = {halfway_to(corners[0]), halfway_to(corners[1]), halfway_to(corners[2]),
                             halfway_to(corners[3]), halfway_to(box.centre)};
  return 2 * frame.visibility->CountHidden(points) > points.size();
}

}  // namespace

Tracker::Tracker(const TrackerOptions& options, std::unique_ptr<TrackingMethod> method,
                 std::unique_ptr<CandidateStage> candidates)
    : options_(options), method_(std::move(method)), association_(std::move(candidates)) {}

void Tracker::Update(const SensorFrame& frame, const Clusters& clusters,
                     std::span<const Hypothesis> hypotheses) {
  if (!options_.adaptive_horizon) {
    retimed_.assign(hypotheses.begin(), hypotheses.end());
    for (Hypothesis& hypothesis : retimed_) hypothesis.time = frame.time;
    hypotheses = retimed_;
  }
  for (TrackEntry& entry : tracks_) {
    if (entry.lead_sensor == kNoIndex) entry.lead_sensor = frame.sensor;
    entry.cluster = kNoIndex;
    entry.measured_by &= ~BitOf(frame.sensor);
    entry.kept_out_of_grid_by &= ~BitOf(frame.sensor);
  }
  DropEnded(frame.sensor);
  PredictToLookTimes(frame);
  UpdatePaired(frame.sensor, association_.Assign(rules(), frame, clusters, tracks_, hypotheses),
               hypotheses);
  CoastUnpaired(frame);
  StartTracks(frame.sensor, hypotheses);

  motion_of_cluster_.assign(clusters.size(), ObjectMotion::kUnknown);
  for (const TrackEntry& entry : tracks_) {
    SIGHTLINE_CHECK(entry.cluster < clusters.size());
    if (entry.cluster != kNoIndex) motion_of_cluster_[entry.cluster] = entry.track.life().motion();
  }
  Association::RejoinFragments(&tracks_, motion_of_cluster_);
}

// A track also ends once it has been outside the area that is tracked for max_missed_s. It is not
// ended at once, because the area's bounds flicker.
void Tracker::DropEnded(int sensor) {
  std::erase_if(tracks_, [&](const TrackEntry& entry) {
    const LifeCycle& life = entry.track.life();
    return entry.lead_sensor == sensor &&
           (life.ended() || !entry.last_trackable ||
            ToSeconds(life.last_seen() - *entry.last_trackable) > options_.max_missed_s);
  });
}

// When the sensor looks at a track depends on where the track is, and that depends on the time. Two
// rounds from the middle of the scan settle both.
void Tracker::PredictToLookTimes(const SensorFrame& frame) {
  const int rounds = options_.adaptive_horizon ? 2 : 0;
  look_times_.assign(tracks_.size(),
                     frame.time + (rounds > 0 ? FromSeconds(frame.start_s / 2) : 0));
  positions_.resize(tracks_.size());
  for (int round = 0; round < rounds; ++round) {
    for (int i = 0; i < size(); ++i) {
      positions_[i] = tracks_[i].track.BoxAt(look_times_[i]).centre - frame.origin().xy();
    }
    frame.visibility->FindLookTimes(positions_, look_times_);
  }
  for (int i = 0; i < size(); ++i) {
    // Another sensor's track is predicted only if it is measured, since each step adds noise.
    if (tracks_[i].lead_sensor == frame.sensor) tracks_[i].track.PredictTo(look_times_[i]);
  }
}

void Tracker::UpdatePaired(int sensor, std::span<const Pairing> pairings,
                           std::span<const Hypothesis> hypotheses) {
  // A view with so many times the returns shows more of the object, or shows it in more detail.
  constexpr double kBetterView = 1.3;
  paired_.assign(hypotheses.size(), 0);
  for (const Pairing& pairing : pairings) {
    TrackEntry& entry = tracks_[pairing.track];
    const Hypothesis& hypothesis = hypotheses[pairing.hypothesis];
    SIGHTLINE_CHECK(entry.cluster == kNoIndex && paired_[pairing.hypothesis] == 0);
    paired_[pairing.hypothesis] = 1;
    entry.last_return = MiddleReturn(hypothesis);
    entry.cluster = hypothesis.cluster;
    entry.measured_by |= BitOf(sensor);
    if (hypothesis.kept_out_of_grid) entry.kept_out_of_grid_by |= BitOf(sensor);
    const bool lead_has_lost_it = (entry.measured_by & BitOf(entry.lead_sensor)) == 0;
    if (!entry.track.life().ended() &&
        (lead_has_lost_it || hypothesis.points > kBetterView * entry.track.points())) {
      entry.lead_sensor = sensor;
    }
    if (entry.lead_sensor != sensor) {
      entry.track.Refine(*method_, hypothesis);
      continue;
    }
    entry.track.Update(rules(), hypothesis, pairing.match);
    if (hypothesis.trackable) entry.last_trackable = entry.track.life().last_seen();
  }
}

void Tracker::CoastUnpaired(const SensorFrame& frame) {
  for (TrackEntry& entry : tracks_) {
    if (entry.cluster != kNoIndex || entry.lead_sensor != frame.sensor) continue;
    if (entry.measured_by != 0) {
      entry.lead_sensor = std::countr_zero(entry.measured_by);
      continue;
    }
    entry.track.Miss(options_, entry.track.life().confirmed() && IsHidden(frame, entry.track));
  }
}

// Every hypothesis gets a track, since its cluster may be out of the grid. Where that exceeds the
// budget, tracks that found no cluster make room, tentative ones first.
void Tracker::StartTracks(int sensor, std::span<const Hypothesis> hypotheses) {
  const int64_t wanted = size() + std::count(paired_.begin(), paired_.end(), 0);
  int64_t excess = wanted - association_.budget().tracks();
  out_of_tracks_ = excess > 0;
  for (const bool confirmed : {false, true}) {
    if (excess <= 0) break;
    std::erase_if(tracks_, [&](const TrackEntry& entry) {
      return entry.cluster == kNoIndex && entry.track.life().confirmed() == confirmed &&
             excess-- > 0;
    });
  }
  for (int index = 0; index < hypotheses.size(); ++index) {
    if (paired_[index] != 0) continue;
    const Hypothesis& hypothesis = hypotheses[index];
    tracks_.push_back({Track(next_id_++, hypothesis), MiddleReturn(hypothesis),
                       hypothesis.trackable ? std::optional(hypothesis.time) : std::nullopt,
                       hypothesis.cluster, sensor, BitOf(sensor),
                       hypothesis.kept_out_of_grid ? BitOf(sensor) : uint8_t{0}, sensor});
  }
}

void Tracker::ForgetSensor(int sensor) {
  for (TrackEntry& entry : tracks_) {
    entry.measured_by &= ~BitOf(sensor);
    entry.kept_out_of_grid_by &= ~BitOf(sensor);
    if (entry.lead_sensor == sensor) entry.lead_sensor = kNoIndex;
  }
}

void Tracker::DropTracksOf(int sensor) {
  // A track that it started since the fault may be a second, misplaced copy of a road user.
  constexpr TimeNs kFaultUnnoticedNs = 3 * kNsPerSecond / 2;
  std::erase_if(tracks_, [sensor](const TrackEntry& entry) {
    const LifeCycle& life = entry.track.life();
    const bool is_young = life.last_seen() - life.first_seen() < kFaultUnnoticedNs;
    const bool is_alone = (entry.measured_by & ~BitOf(sensor)) == 0;
    return (entry.lead_sensor == sensor && is_alone) || (entry.started_by == sensor && is_young);
  });
}

void Tracker::Publish(TimeNs time, std::vector<Object>* objects) const {
  objects->clear();
  for (const TrackEntry& entry : tracks_) {
    const LifeCycle& life = entry.track.life();
    if (entry.kept_out_of_grid_by != 0 || (life.confirmed() && !life.ended())) {
      SIGHTLINE_CHECK(objects->empty() || objects->back().id < entry.track.id());
      objects->push_back(entry.track.ToObject(time, entry.measured_by != 0));
    }
  }
}

void Tracker::GetBoxes(std::vector<TrackedBox>* boxes) const {
  boxes->clear();
  for (const TrackEntry& entry : tracks_) {
    const LifeCycle& life = entry.track.life();
    if (life.confirmed() && !life.ended()) boxes->push_back(entry.track.ToTrackedBox());
  }
}

bool Tracker::IsValid(const State& state) {
  uint64_t last_id = 0;
  for (const TrackEntry& entry : state.tracks) {
    if (entry.track.id() <= std::exchange(last_id, entry.track.id())) return false;
    if (entry.lead_sensor < kNoIndex || entry.lead_sensor >= kMaxSensors) return false;
  }
  return last_id < state.next_id;
}

void Tracker::Restore(State state) {
  next_id_ = state.next_id;
  tracks_ = std::move(state.tracks);
  association_.Restore(std::move(state.association));
}

}  // namespace sightline
