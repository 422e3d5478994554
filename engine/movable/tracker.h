#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKER_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKER_H_

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/movable/association/association.h"
#include "engine/movable/object.h"
#include "engine/movable/tracker_options.h"
#include "engine/movable/tracks/track_entry.h"
#include "engine/movable/tracks/tracking_method.h"

namespace sightline {

// Follows road users from scan to scan (Rieken and Maurer 2020, V-C).
//
// Each track is predicted to the time at which the sensor looked at it, not to the scan's end
// (Rieken and Maurer 2016, V). It is then updated with the hypothesis that association gives it, or
// coasts. Every hypothesis that is left over starts a tentative track.
//
// With several sensors, each scan updates the same tracks in its turn. Every track has a lead
// sensor, whose scans alone count as evidence for or against it. Otherwise two sensors would
// confirm a swaying bush twice as fast, and one that looks elsewhere would end the track. The lead
// passes to a sensor that measures the track when the lead does not, or that has a better view.
class Tracker {
 public:
  struct State {
    uint64_t next_id = 1;
    std::vector<TrackEntry> tracks;  // Ordered by id.
    Association::State association;
  };

  explicit Tracker(const TrackerOptions& options,
                   std::unique_ptr<TrackingMethod> method = std::make_unique<TrackingMethod>(),
                   std::unique_ptr<CandidateStage> candidates = std::make_unique<CandidateStage>());

  static bool IsValid(const State& state);
  State Save() const { return {next_id_, tracks_, association_.state()}; }
  void Restore(State state);
  // Forgets the tracks. Their ids are not used again.
  void Clear() { Restore({.next_id = next_id_}); }

  // The sensor has failed, so its last scan no longer counts.
  void ForgetSensor(int sensor);
  // Drops the tracks that it leads and no other sensor measures, and those that it has just
  // started.
  void DropTracksOf(int sensor);

  // Its first three steps come before Update, which runs the other two.
  Association& association() { return association_; }
  const Association& association() const { return association_; }
  const TrackingMethod& method() const { return *method_; }

  // `clusters` are those that the hypotheses refer to. A hypothesis that is not trackable is an
  // object for this scan only.
  void Update(const SensorFrame& frame, const Clusters& clusters,
              std::span<const Hypothesis> hypotheses);

  // The confirmed tracks at `time`, and every other whose cluster was kept out of the grid.
  void Publish(TimeNs time, std::vector<Object>* objects) const;
  // The confirmed tracks, for the next scan.
  void GetBoxes(std::vector<TrackedBox>* boxes) const;
  // The motion of the object that a cluster of the last scan belongs to.
  ObjectMotion MotionOfCluster(int cluster) const { return motion_of_cluster_[cluster]; }
  // Whether the last scan needed more than the association's budget.
  bool cut_back() const { return out_of_tracks_ || association_.cut_back(); }
  int size() const { return static_cast<int>(tracks_.size()); }

 private:
  TrackingRules rules() const { return {options_, *method_}; }
  void DropEnded(int sensor);
  void PredictToLookTimes(const SensorFrame& frame);
  void UpdatePaired(int sensor, std::span<const Pairing> pairings,
                    std::span<const Hypothesis> hypotheses);
  void CoastUnpaired(const SensorFrame& frame);
  void StartTracks(int sensor, std::span<const Hypothesis> hypotheses);

  TrackerOptions options_;
  std::unique_ptr<TrackingMethod> method_;
  uint64_t next_id_ = 1;
  std::vector<TrackEntry> tracks_;
  Association association_;

  // Of the present scan.
  bool out_of_tracks_ = false;
  std::vector<Hypothesis> retimed_;
  std::vector<Vec2> positions_;     // By track.
  std::vector<TimeNs> look_times_;  // By track.
  std::vector<uint8_t> paired_;     // By hypothesis.
  std::vector<ObjectMotion> motion_of_cluster_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKER_H_
