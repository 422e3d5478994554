#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_ROAD_COURSE_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_ROAD_COURSE_H_

#include <array>
#include <vector>

#include "engine/stationary/corridors/course_estimator.h"
#include "engine/stationary/corridors/leader.h"

namespace sightline {

// Estimates where the road goes, as a chain of arcs.
//
// The features are the cells of markings, curbs and obstacles. They mostly run parallel to the
// road. So if their lateral offsets from the right arc are put into a histogram, each line falls
// into a sharp peak. The first arc is the one that makes this histogram sharpest. Each further arc
// is the one along which the features ahead fit the histogram so far best. Any kind of feature thus
// carries the course across a gap in the others.
//
// A vehicle ahead in the same lane shows where that lane goes, also where there are no lines, as at
// a junction. The course follows its way, unless markings and curbs show the lane clearly and it is
// open. Then it does not matter whether that vehicle changes lanes or turns off.
class RoadCourse final : public CourseEstimator {
 public:
  // The course keeps the vehicle's present offset from the features.
  void Estimate(const CourseClues& clues, double length_m, Course* course) override;

 private:
  static constexpr int kKinds = 3;  // Markings, curbs, obstacles.
  static constexpr int kLineKinds = 2;
  static constexpr int kBins = 128;
  static constexpr float kBinM = 0.2F;
  using Histogram = std::array<float, kKinds * kBins>;

  // Points in the frame of a pose.
  struct Features {
    void MakeRoom(int features);

    int count = 0;
    std::vector<float> x, y, weight;
    std::vector<int> first_bin;  // Of its kind's part of a Histogram.
  };

  // An arc from a pose, which first turns by `turn_rad`.
  struct Arc {
    float turn_rad = 0;
    float curvature = 0;
  };

  // Lays arc after arc. As far as `leader` goes, if there is one, they follow it and not the
  // features. Returns the support that markings and curbs alone give the course.
  float Trace(const PathPose& vehicle, Arc first_arc, const Leader* leader, double length_m,
              Course* course);
  // The weight of the nearby features, of the first so many kinds, that continue the lines seen so
  // far.
  float Fit(Arc arc, int kinds = kKinds);
  void UpdateFit();
  void Collect(const BlockGrid& grid, const PathPose& vehicle, double length_m);
  // Fills nearby_ with the features from `from_m` to `to_m` ahead of a pose in the vehicle's frame.
  // A feature's weight has halved at `fade_m`.
  void Select(const PathPose& pose, float from_m, float to_m, float fade_m);
  // Resamples nearby_ to about `budget` features, keeping their total weight.
  void Thin(int budget);
  // Computes each nearby feature's lateral offset from the arc, as a bin and a weight for the next
  // bin.
  void Project(Arc arc, float bin_m);
  void Accumulate(Arc arc, float bin_m, Histogram* histogram);
  Arc FitFirstArc(const PathPose& pose, float driven_curvature);
  Arc FitNextArc(float curvature);

  Features all_;
  Features nearby_;
  std::vector<int> bins_;  // In a Histogram, the lower of the two.
  std::vector<float> upper_shares_;
  // The lateral offsets of the features along the course so far.
  Histogram seen_ = {};
  Histogram fit_ = {};  // From 0 to 1: how much of a line there is at each offset.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_ROAD_COURSE_H_
