#ifndef SIGHTLINE_ENGINE_EGO_LANDMARK_MATCHER_H_
#define SIGHTLINE_ENGINE_EGO_LANDMARK_MATCHER_H_

#include <span>
#include <vector>

#include "engine/core/pose.h"
#include "engine/ego/landmarks.h"
#include "engine/ego/planar_motion.h"

namespace sightline {

// Finds the motion on which most landmarks agree: nearest correspondences, RANSAC, and an SVD fit
// to the inliers (Steinhauser et al. 2008, II-D).
class LandmarkMatcher {
 public:
  // The turn and shift about `origin` that take `present` onto `previous`, looking `reach_m` far.
  // It is the identity unless another motion fits clearly better.
  Pose Match(std::span<const Landmark> previous, std::span<const Landmark> present, Vec2 origin,
             double reach_m);

  struct Fit {
    PlanarMotion motion;
    double support = 0;  // The summed weight of the landmarks that fit it.
  };

  // These take each scan's landmarks in its own frame, and a motion from the previous frame to the
  // present one. Rate gives that motion's support. Refine improves it, if it is within 0.3 m.
  // Search looks `reach_m` around it, and costs ten times as much.
  Fit Rate(std::span<const Landmark> previous, std::span<const Landmark> present,
           const PlanarMotion& motion);
  Fit Refine(std::span<const Landmark> previous, std::span<const Landmark> present,
             const PlanarMotion& guess);
  Fit Search(std::span<const Landmark> previous, std::span<const Landmark> present,
             const PlanarMotion& guess, double reach_m);

  // The clusters of the last match that could be road users, were found again, and did not fit.
  std::span<const int> moving_clusters() const { return moving_clusters_; }

 private:
  struct Pair {
    Vec2 from;  // Both relative to the origin.
    Vec2 to;
    int landmark = 0;
    float weight = 0;
  };

  struct Motion {
    Vec2 Apply(Vec2 point) const { return turn.x * point + turn.y * LeftOf(point) + shift; }

    Vec2 turn = {1, 0};  // Cosine and sine.
    Vec2 shift;
  };

  static bool Fits(const Motion& motion, const Pair& pair);
  void FindPairs(std::span<const Landmark> previous, std::span<const Landmark> present, Vec2 origin,
                 double reach_m);
  void FindPairsUnder(std::span<const Landmark> previous, std::span<const Landmark> present,
                      const PlanarMotion& guess, double reach_m);
  Fit Polish(Motion correction, const PlanarMotion& guess) const;
  double Support(const Motion& motion) const;
  Motion FindConsensus() const;
  Motion FitInliers(const Motion& motion) const;

  std::vector<Pair> pairs_;  // Those of one landmark are adjacent.
  std::vector<int> moving_clusters_;
  std::vector<Landmark> moved_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_LANDMARK_MATCHER_H_
