#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACK_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACK_H_

#include <cstdint>
#include <vector>

#include "engine/core/frame/tracked_box.h"
#include "engine/movable/shapes/box_measurement.h"
#include "engine/movable/shapes/dimension.h"
#include "engine/movable/shapes/hypothesis.h"
#include "engine/movable/tracks/life_cycle.h"
#include "engine/movable/tracks/motion_filter.h"
#include "engine/movable/tracks/object_classifier.h"
#include "engine/movable/tracks/tracking_method.h"

namespace sightline {

// One object followed over time: its motion, size, class and life cycle (Rieken and Maurer 2020,
// V-C).
//
// The filter's state is the centre of a box, while each measurement is of one reference point of
// it. When the box's size changes, the centre is shifted so that the reference point stays where it
// is. A track is a plain value, and can be copied and saved.
class Track {
 public:
  struct Match {
    // The squared Mahalanobis distance at the hypothesis's reference point, plus penalties for a
    // differing size.
    double distance = 0;
    double cost = 0;  // The negative log likelihood, doubled: it also prefers a surer track.
  };

  Track() = default;
  Track(uint64_t id, const Hypothesis& hypothesis);

  void PredictTo(TimeNs time);
  // False if the hypothesis is too far away to be worth comparing.
  bool IsNear(const Hypothesis& hypothesis) const;
  Match Compare(const TrackingMethod& method, const Hypothesis& hypothesis) const;
  void Update(const TrackingRules& rules, const Hypothesis& hypothesis, const Match& match);
  // For a second sensor's view of the object: corrects its motion and size, but is no new evidence
  // of what it is, or that it moves.
  void Refine(const TrackingMethod& method, const Hypothesis& hypothesis);
  void Miss(const TrackerOptions& options, bool hidden);
  // Lengthens the box to take in another part of the same vehicle.
  void Absorb(const Track& fragment);

  uint64_t id() const { return id_; }
  TimeNs time() const { return time_; }
  const LifeCycle& life() const { return life_; }
  ObjectClass object_class() const { return classifier_.object_class(); }
  Vec2 velocity() const { return filter_.estimate().velocity(); }
  Speed speed() const;
  double height_m() const;
  int points() const { return points_; }  // In the hypothesis of the last Update.
  double ground_z() const { return ground_z_; }
  // At constant velocity from time().
  Box BoxAt(TimeNs time) const;
  // The same without what is only assumed of the class.
  Box SeenBoxAt(TimeNs time) const;

  Object ToObject(TimeNs time, bool measured) const;
  TrackedBox ToTrackedBox() const;

  template <typename Archive>
  void Serialize(Archive& archive) {
    archive(id_, time_, filter_, life_, classifier_, length_, width_, direction_known_,
            seen_height_m_, top_seen_, ground_z_, points_, outline_);
  }

 private:
  // Measures at the hypothesis's own heading if that is credible, else at the track's.
  BoxMeasurement Measure(const TrackingMethod& method, const Hypothesis& hypothesis,
                         bool* own_heading) const;
  void CorrectMotionAndSize(const TrackingMethod& method, const Hypothesis& hypothesis,
                            double mount_sigma_m);
  Vec2 OffsetOfReference(const BoxMeasurement& measured) const;
  void UpdateSize(const Hypothesis& hypothesis, const BoxMeasurement& measured);
  // Sets the box to the sizes now assumed, around the reference points.
  void Resize();
  void AlignHeadingWithTravel();
  void RememberOutline(const Hypothesis& hypothesis);

  uint64_t id_ = 0;
  TimeNs time_ = 0;
  MotionFilter filter_;
  LifeCycle life_;
  ObjectClassifier classifier_;
  Dimension length_;
  Dimension width_;
  bool direction_known_ = false;
  double seen_height_m_ = 0;
  bool top_seen_ = false;
  double ground_z_ = 0;
  int points_ = 0;

  std::vector<Vec2> outline_;  // In the box's own frame.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACK_H_
