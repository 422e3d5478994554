#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACK_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACK_H_

#include <cstdint>
#include <vector>

#include "engine/movable/box_measurement.h"
#include "engine/movable/dimension.h"
#include "engine/movable/hypothesis.h"
#include "engine/movable/life_cycle.h"
#include "engine/movable/motion_filter.h"
#include "engine/movable/object_classifier.h"
#include "engine/movable/tracking_method.h"

namespace sightline {

// One object followed over time: its motion, size, class and life cycle (Rieken and Maurer 2020,
// V-C).
class Track {
 public:
  struct Match {
    double distance = 0;  // Squared Mahalanobis, at the hypothesis's reference point.
    double cost = 0;      // The negative log likelihood, doubled: it also prefers a surer track.
  };

  // `options` and `method` must outlive the track.
  Track(uint64_t id, const TrackerOptions& options, const TrackingMethod& method,
        const Hypothesis& hypothesis);

  void PredictTo(TimeNs time);
  // False if the hypothesis is too far away to be worth comparing.
  bool IsNear(const Hypothesis& hypothesis) const;
  Match Compare(const Hypothesis& hypothesis) const;
  void Update(const Hypothesis& hypothesis, const Match& match);
  void Miss(bool hidden);
  // Lengthens the box to take in another part of the same vehicle.
  void Absorb(const Track& fragment);

  uint64_t id() const { return id_; }
  TimeNs time() const { return time_; }
  const LifeCycle& life() const { return life_; }
  ObjectClass object_class() const { return classifier_.object_class(); }
  Vec2 velocity() const { return filter_.estimate().velocity(); }
  Speed speed() const;
  double height_m() const;
  double ground_z() const { return ground_z_; }
  // At constant velocity from time().
  Box BoxAt(TimeNs time) const;
  // The same without what is only assumed of the class.
  Box SeenBoxAt(TimeNs time) const;

  Object ToObject(TimeNs time, bool measured) const;
  TrackedBox ToTrackedBox() const;

 private:
  // Measures at the hypothesis's own heading if that is credible, else at the track's.
  BoxMeasurement Measure(const Hypothesis& hypothesis, bool* own_heading) const;
  Vec2 OffsetOfReference(const BoxMeasurement& measured) const;
  void UpdateSize(const Hypothesis& hypothesis, const BoxMeasurement& measured);
  // Sets the box to the sizes now assumed, around the reference points.
  void Resize();
  void AlignHeadingWithTravel();
  void RememberOutline(const Hypothesis& hypothesis);

  uint64_t id_;
  const TrackingMethod* method_;
  TimeNs time_;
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

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACK_H_
