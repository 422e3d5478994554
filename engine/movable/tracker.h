#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKER_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKER_H_

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/movable/hypothesis.h"
#include "engine/movable/object.h"
#include "engine/movable/tracker_options.h"
#include "engine/movable/tracking_method.h"

namespace sightline {

// Follows hypotheses from scan to scan (Rieken and Maurer 2020, V-C; Rieken and Maurer 2016, V).
class Tracker {
 public:
  explicit Tracker(const TrackerOptions& options,
                   std::unique_ptr<TrackingMethod> method = std::make_unique<TrackingMethod>());
  Tracker(const Tracker&) = delete;
  Tracker& operator=(const Tracker&) = delete;
  ~Tracker();

  // Forgets the tracks. Their ids are not used again.
  void Clear();

  // The scan and its clusters tell when the beam reached each track, and what hid it. A
  // hypothesis that is not trackable is an object for this scan only.
  void Update(const PlacedScan& scan, const Clusters& clusters,
              std::span<const Hypothesis> hypotheses);

  // At the end of the last scan: the confirmed tracks, and every other whose cluster was kept out
  // of the grid.
  void Publish(std::vector<Object>* objects) const;
  // The confirmed tracks, for the next scan's preprocessing.
  void GetBoxes(std::vector<TrackedBox>* boxes) const;
  // The motion of the object that a cluster of the last scan belongs to.
  ObjectMotion MotionOfCluster(int cluster) const { return motion_of_cluster_[cluster]; }
  int size() const;

 private:
  struct Entry;
  struct Candidate;

  void DropEnded();
  void PredictToBeam(const PlacedScan& scan);
  void Associate(const PlacedScan& scan, const Clusters& clusters,
                 std::span<const Hypothesis> hypotheses);
  void RejoinFragments();

  TrackerOptions options_;
  std::unique_ptr<TrackingMethod> method_;
  TimeNs time_ = 0;
  uint64_t next_id_ = 1;
  std::vector<Entry> entries_;  // Ordered by id.
  std::vector<Candidate> candidates_;
  std::vector<Hypothesis> retimed_;
  std::vector<uint8_t> taken_;  // By hypothesis.
  std::vector<ObjectMotion> motion_of_cluster_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKER_H_
