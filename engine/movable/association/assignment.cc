#include "engine/movable/association/assignment.h"

#include <algorithm>
#include <iterator>
#include <limits>
#include <optional>
#include <span>
#include <tuple>

namespace sightline {

std::span<const Pairing> Assignment::Solve(const TrackingRules& rules, const SensorFrame& frame,
                                           const Clusters& clusters,
                                           std::span<const TrackEntry> tracks,
                                           std::span<const Hypothesis> hypotheses) {
  constexpr double kOwnBoxGateFactor = 4;
  candidates_.clear();
  for (int entry = 0; entry < tracks.size(); ++entry) {
    const Track& track = tracks[entry].track;
    const bool confirmed = track.life().confirmed();
    for (int index = 0; index < hypotheses.size(); ++index) {
      const Hypothesis& hypothesis = hypotheses[index];
      if (!track.IsNear(hypothesis)) continue;
      const bool own = hypothesis.claimed_by == track.id();
      if (!own && !hypothesis.trackable) continue;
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
