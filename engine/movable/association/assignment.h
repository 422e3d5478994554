#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ASSIGNMENT_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ASSIGNMENT_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/frame/sensor_frame.h"
#include "engine/movable/tracks/track_entry.h"

namespace sightline {

struct Pairing {
  int track = 0;  // Indices.
  int hypothesis = 0;
  Track::Match match;
};

// Pairs hypotheses with tracks by gating and greedy nearest neighbour (Rieken and Maurer 2020,
// V-C).
//
// A pair must pass the gate on its Mahalanobis distance. Pairs are then taken in order of cost, in
// three ranks: first each track with the cluster that it has claimed, then confirmed tracks, then
// tentative ones.
class Assignment {
 public:
  // Each track and each hypothesis is in at most one pairing. Valid until the next call. If more
  // than `max_pairs` are near each other, each track considers only its nearest hypotheses.
  std::span<const Pairing> Solve(const TrackingRules& rules, const SensorFrame& frame,
                                 const Clusters& clusters, std::span<const TrackEntry> tracks,
                                 std::span<const Hypothesis> hypotheses, int64_t max_pairs);
  bool cut_back() const { return cut_back_; }

 private:
  struct Candidate {
    int rank;
    Pairing pairing;
  };

  // Fills near_ with the hypotheses near the track: at most `most`, and then the nearest.
  void FindNear(const Track& track, std::span<const Hypothesis> hypotheses, int64_t most);
  // Whether something other than the hypothesis still stands where the track was last seen.
  bool IsStillThere(const SensorFrame& frame, const Clusters& clusters, const TrackEntry& entry,
                    const Hypothesis& hypothesis);
  void TakeCheapest(int tracks, int hypotheses);

  bool cut_back_ = false;
  std::vector<int> near_;
  std::vector<Candidate> candidates_;
  std::vector<Pairing> pairings_;
  std::vector<uint8_t> track_taken_;
  std::vector<uint8_t> hypothesis_taken_;
  std::vector<VolumeRange> ranges_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ASSIGNMENT_H_
