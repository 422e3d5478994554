#ifndef SIGHTLINE_ENGINE_STATIONARY_ROAD_COURSE_H_
#define SIGHTLINE_ENGINE_STATIONARY_ROAD_COURSE_H_

#include <array>
#include <span>
#include <vector>

#include "engine/stationary/block_grid.h"
#include "engine/stationary/path_walker.h"

namespace sightline {

// Estimates where the road goes from the fused grid.
//
// Markings, curbs and building lines all run parallel to the road, so across the right course each
// falls into a sharp peak at its own offset. The first stretch is the arc that makes this profile
// sharpest; each further one is the arc along which the features ahead fit the profile best. Any
// kind of feature carries the course across a gap in the others.
class RoadCourse {
 public:
  // A line from the vehicle, at its present offset from the features. It runs straight ahead where
  // there are none. Valid until the next call.
  std::span<const Vec2> Estimate(const BlockGrid& grid, const PathPose& vehicle, double length_m);

 private:
  static constexpr int kKinds = 3;  // Markings, curbs, obstacles.
  static constexpr int kBins = 128;
  static constexpr float kBinM = 0.2F;
  using Profile = std::array<float, kKinds * kBins>;

  // Points in the frame of a pose.
  struct Features {
    void MakeRoom(int features);

    int count = 0;
    std::vector<float> x, y, weight;
    std::vector<int> first_bin;  // Of its kind's part of a Profile.
  };

  // An arc from a pose, which first turns by `turn_rad`.
  struct Arc {
    float turn_rad = 0;
    float curvature = 0;
  };

  void Collect(const BlockGrid& grid, const PathPose& vehicle, double length_m);
  // Fills nearby_ with the features from `from_m` to `to_m` ahead of a pose in the vehicle's frame.
  void Select(const PathPose& pose, float from_m, float to_m, float fade_m);
  // Leaves at most about `budget` nearby features, with the same weight in all.
  void Thin(int budget);
  // Finds each nearby feature's place across the arc, between two bins of `bin_m`.
  void Project(Arc arc, float bin_m);
  void Accumulate(Arc arc, float bin_m, Profile* profile);
  // Leaves its features in nearby_.
  Arc FitFirstArc(const PathPose& pose);
  Arc FitNextArc(float curvature);

  Features all_;
  Features nearby_;
  std::vector<int> bins_;  // In a Profile, the lower of the two.
  std::vector<float> upper_shares_;
  Profile seen_ = {};
  std::vector<Vec2> course_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_ROAD_COURSE_H_
