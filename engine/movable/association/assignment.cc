#include "engine/movable/association/assignment.h"

#include <algorithm>
#include <iterator>
#include <limits>
#include <optional>
#include <span>
#include <tuple>
#include <utility>

namespace sightline {
namespace {

// The gate of a track that has been hidden grows to metres, and takes in whatever comes into view
// there. So what shows no motion must lie near the place that was predicted.
bool IsOutOfReach(const Track& track, const Hypothesis& hypothesis) {
  constexpr double kHiddenS = 0.5;
  constexpr float kMovingShare = 0.2F;
  constexpr double kMarginM = 1;
  constexpr double kErrorShare = 0.4;  // Of the way that it has coasted.
  const double unseen_s = ToSeconds(hypothesis.time - track.life().last_seen());
  if (unseen_s < kHiddenS || hypothesis.entered_share >= kMovingShare) return false;
  const double reach_m = kMarginM + kErrorShare * Norm(track.velocity()) * unseen_s;
  const Box box = track.BoxAt(hypothesis.time);
  return Norm(hypothesis.middle - box.centre) > Norm(Vec2{box.length_m, box.width_m}) / 2 + reach_m;
}

}  // namespace

std::span<const Pairing> Assignment::Solve(const TrackingRules& rules, const SensorFrame& frame,
                                           const Clusters& clusters,
                                           std::span<const TrackEntry> tracks,
                                           std::span<const Hypothesis> hypotheses,
                                           int64_t max_pairs) {
  constexpr double kOwnBoxGateFactor = 4;
  candidates_.clear();
  int64_t pairs = 0;
  if (std::ssize(tracks) * std::ssize(hypotheses) > max_pairs) {
    for (const TrackEntry& entry : tracks) {
      FindNear(entry.track, hypotheses, max_pairs);
      pairs += std::ssize(near_);
    }
  }
  cut_back_ = pairs > max_pairs;
  const int64_t most = cut_back_ ? std::max<int64_t>(max_pairs / std::ssize(tracks), 1) : max_pairs;
  for (int entry = 0; entry < tracks.size(); ++entry) {
    const Track& track = tracks[entry].track;
    const bool confirmed = track.life().confirmed();
    FindNear(track, hypotheses, most);
    for (const int index : near_) {
      const Hypothesis& hypothesis = hypotheses[index];
      const bool own = hypothesis.claimed_by == track.id();
      if (!own && (!hypothesis.trackable || IsOutOfReach(track, hypothesis))) continue;
      Track::Match match = track.Compare(rules.method, hypothesis);
      if (match.distance > rules.options.gate * (own ? kOwnBoxGateFactor : 1)) continue;
      const std::optional<double> cost =
          rules.method.PairingCost(track.SeenBoxAt(hypothesis.time), hypothesis, match.cost);
      if (!own && !cost) continue;
      match.cost = cost.value_or(std::numeric_limits<double>::max());
      // A new track's gate is metres wide, so it could leap from one post to the next.
      if (!confirmed && IsStillThere(frame, clusters, tracks[entry], hypothesis)) continue;
      candidates_.push_back({own ? 0 : (confirmed ? 1 : 2), {entry, index, match}});
    }
  }
  TakeCheapest(std::ssize(tracks), std::ssize(hypotheses));
  return pairings_;
}

void Assignment::FindNear(const Track& track, std::span<const Hypothesis> hypotheses,
                          int64_t most) {
  near_.clear();
  for (int index = 0; index < hypotheses.size(); ++index) {
    if (track.IsNear(hypotheses[index])) near_.push_back(index);
  }
  if (std::ssize(near_) <= most) return;
  const Vec2 centre = track.BoxAt(track.time()).centre;
  std::ranges::nth_element(near_, near_.begin() + most, {}, [&](int index) {
    const Vec2 offset = hypotheses[index].middle - centre;
    return std::pair(Dot(offset, offset), index);
  });
  near_.resize(most);
}

bool Assignment::IsStillThere(const SensorFrame& frame, const Clusters& clusters,
                              const TrackEntry& entry, const Hypothesis& hypothesis) {
  constexpr double kSamePlaceM = 0.3;
  constexpr float kNearM = 0.35F;
  constexpr float kRoadUserTopM = 2;
  if (Norm(hypothesis.middle - entry.last_return) <= hypothesis.radius_m + kSamePlaceM)
    return false;
  const Vec2 point = entry.last_return - frame.origin().xy();
  frame.visibility->FindVolumesAround(point, &ranges_);
  for (const VolumeRange& range : ranges_) {
    for (int index = range.first; index < range.end; ++index) {
      const Volume& volume = frame.volumes[index];
      if (clusters.ClusterOf(index) != hypothesis.cluster && volume.bottom_m < kRoadUserTopM &&
          Norm(Vec2{volume.x, volume.y} - point) < kNearM) {
        return true;
      }
    }
  }
  return false;
}

void Assignment::TakeCheapest(int tracks, int hypotheses) {
  const auto key = [](const Candidate& candidate) {
    const Pairing& pairing = candidate.pairing;
    return std::tie(candidate.rank, pairing.match.cost, pairing.track, pairing.hypothesis);
  };
  std::sort(candidates_.begin(), candidates_.end(),
            [&](const Candidate& a, const Candidate& b) { return key(a) < key(b); });
  pairings_.clear();
  track_taken_.assign(tracks, 0);
  hypothesis_taken_.assign(hypotheses, 0);
  for (const auto& [rank, pairing] : candidates_) {
    if (track_taken_[pairing.track] != 0 || hypothesis_taken_[pairing.hypothesis] != 0) continue;
    track_taken_[pairing.track] = hypothesis_taken_[pairing.hypothesis] = 1;
    pairings_.push_back(pairing);
  }
}

}  // namespace sightline
