#include "engine/ego/alignment_check.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "engine/core/fast_math.h"

namespace sightline {
namespace {

constexpr double kVotesFadeS = 0.25;
constexpr TimeNs kLastsNs = kNsPerSecond / 2;
// Fewer votes than this decide nothing.
constexpr float kMinVotes = 25;
// Traffic, leaves and curbs make some votes go against sensors that are aligned.
constexpr float kMaxWallShare = 0.2F;
constexpr float kMaxGroundShare = 0.25F;

using Votes = AlignmentCheck::Votes;

float Total(Votes votes) { return votes.agreeing + votes.contradicting; }
bool Exceeds(Votes votes, float share) {
  return Total(votes) >= kMinVotes && votes.contradicting > share * Total(votes);
}
bool Contradict(Votes walls, Votes ground) {
  return Exceeds(walls, kMaxWallShare) || Exceeds(ground, kMaxGroundShare);
}

// Level ground alone does not show that the yaw is right.
bool Confirm(Votes walls, Votes ground) {
  return Total(walls) >= kMinVotes && !Exceeds(walls, kMaxWallShare / 2) &&
         !Exceeds(ground, kMaxGroundShare / 2);
}

void Keep(bool holds, TimeNs now, std::optional<TimeNs>* since) {
  *since = holds ? std::optional(since->value_or(now)) : std::nullopt;
}

void AddVotes(Votes walls, Votes ground, TimeNs time, AlignmentCheck::Pair* pair) {
  const float kept = std::exp(-std::abs(ToSeconds(time - pair->time)) / kVotesFadeS);
  const auto add = [kept](Votes added, Votes* sum) {
    *sum = {kept * sum->agreeing + added.agreeing, kept * sum->contradicting + added.contradicting};
  };
  add(walls, &pair->walls);
  add(ground, &pair->ground);
  pair->time = time;
  Keep(Contradict(pair->walls, pair->ground), time, &pair->disagrees_since);
  Keep(Confirm(pair->walls, pair->ground), time, &pair->agrees_since);
}

bool HasLasted(const std::optional<TimeNs>& since, TimeNs now) {
  return since && now - *since >= kLastsNs;
}

}  // namespace

void AlignmentCheck::ForgetVotes() {
  std::fill(state_.pairs.begin(), state_.pairs.end(), Pair());
  state_.last_knock = {};
}

void AlignmentCheck::Check(const SensorFrame& frame, const GroundMap& ground, Inspect inspect,
                           bool poses_trusted, bool first_defines_frame) {
  const int own = frame.sensor;
  ChooseProbes(frame);
  const std::array<Votes, kMaxSensors> ground_votes = VoteOnGround(frame, ground);
  const Votes own_walls = VoteOnWalls(own, inspect);
  if (Contradict(own_walls, ground_votes[own])) state_.last_knock[own] = frame.time;

  bool confirmed = false;
  bool contradicted = false;
  for (int other = 0; other < sensors_; ++other) {
    if (other == own) continue;
    Pair& pair = PairOf(own, other);
    AddVotes(VoteOnWalls(other, inspect), ground_votes[other], frame.time, &pair);
    if (misaligned(other)) continue;
    confirmed |= HasLasted(pair.agrees_since, frame.time);
    contradicted |= pair.disagrees_since.has_value();
    if (misaligned(own) || !pair.disagrees_since || !HasLasted(pair.disagrees_since, frame.time))
      continue;
    int blamed = Blame(own, other, *pair.disagrees_since, poses_trusted);
    if (blamed == 0 && first_defines_frame) blamed = std::max(own, other);
    if (blamed != kNoIndex) state_.misaligned[blamed] = true;
  }
  if (confirmed && !contradicted) state_.misaligned[own] = false;
}

// The foot and the rim of a thing are often free to another sensor, so only solid parts are used.
void AlignmentCheck::ChooseProbes(const SensorFrame& frame) {
  constexpr int kMaxProbes = 160;
  constexpr float kMinRangeM = 4;  // Nearer, a small turn moves nothing.
  constexpr float kReachM = 60;
  constexpr float kFloorM = 0.4F;
  constexpr int kMinClusterPoints = 10;
  candidates_.clear();
  // Far volumes show a turn best, but are fewer. So each is taken with a chance that grows with its
  // range.
  float total_m = 0;
  for (int index = 0; index < frame.volumes.size(); ++index) {
    const Volume& volume = frame.volumes[index];
    if (volume.range_m < kMinRangeM || volume.range_m > kReachM || volume.points < 2 ||
        volume.top_m < 2 * kFloorM || frame.clusters.IsNoise(index) ||
        frame.clusters.PointsOf(frame.clusters.ClusterOf(index)) < kMinClusterPoints)
      continue;
    candidates_.push_back(index);
    total_m += volume.range_m;
  }
  probes_.clear();
  float due_m = 0;
  for (const int index : candidates_) {
    const Volume& volume = frame.volumes[index];
    due_m += volume.range_m;
    if (due_m < total_m / kMaxProbes) continue;
    due_m = std::fmod(due_m, total_m / kMaxProbes);
    probes_.push_back({volume.x, volume.y, volume.ground_z + std::max(volume.bottom_m, kFloorM),
                       volume.ground_z + volume.top_m, volume.ground_z + kFloorM});
  }
}

Votes AlignmentCheck::VoteOnWalls(int sensor, Inspect inspect) {
  Votes votes;
  sights_.resize(probes_.size());
  if (!inspect(sensor, probes_, sights_)) return votes;
  for (const Sight& sight : sights_) {
    votes.agreeing += sight.occupied ? 1 : 0;
    votes.contradicting += sight.free ? 1 : 0;
  }
  return votes;
}

std::array<Votes, kMaxSensors> AlignmentCheck::VoteOnGround(const SensorFrame& frame,
                                                            const GroundMap& ground) {
  constexpr int kMaxSamples = 256;
  // The ground within one cell of the map varies by a curb's height.
  constexpr float kUnevenM = 0.12F;
  constexpr float kTiltRad = Radians(0.6);
  constexpr TimeNs kMaxAgeNs = kNsPerSecond / 4;  // The poses' height drifts.
  std::array<Votes, kMaxSensors> votes;
  const size_t stride = frame.ground_samples.size() / kMaxSamples + 1;
  for (size_t index = 0; index < frame.ground_samples.size(); index += stride) {
    const SurfaceSample& sample = frame.ground_samples[index];
    const Vec2 world = frame.ToWorld(sample.x, sample.y);
    for (const GroundMap::Entry* seen : {ground.FindOwn(world, frame.time, frame.sensor),
                                         ground.FindOfOthers(world, frame.time, frame.sensor)}) {
      if (seen == nullptr || frame.time - seen->time > kMaxAgeNs) continue;
      const bool agrees = std::abs(frame.origin().z + sample.z - seen->z) <
                          kUnevenM + kTiltRad * Hypot(sample.x, sample.y);
      ++(agrees ? votes[seen->sensor].agreeing : votes[seen->sensor].contradicting);
    }
  }
  return votes;
}

int AlignmentCheck::CountAgreeing(int sensor) {
  int count = 0;
  for (int other = 0; other < sensors_; ++other)
    count += other != sensor && PairOf(sensor, other).agrees_since ? 1 : 0;
  return count;
}

int AlignmentCheck::Blame(int a, int b, TimeNs since, bool poses_trusted) {
  const auto was_knocked = [&](int sensor) {
    const std::optional<TimeNs>& knock = state_.last_knock[sensor];
    return knock && std::abs(*knock - since) <= kNsPerSecond;
  };
  if (was_knocked(a) != was_knocked(b)) return was_knocked(a) ? a : b;
  if (!poses_trusted) return kNoIndex;
  if (CountAgreeing(a) != CountAgreeing(b)) return CountAgreeing(a) < CountAgreeing(b) ? a : b;
  return std::max(a, b);
}

}  // namespace sightline
