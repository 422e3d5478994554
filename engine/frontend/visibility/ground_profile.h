#ifndef SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GROUND_PROFILE_H_
#define SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GROUND_PROFILE_H_

#include <algorithm>

#include "engine/frontend/deskewed_scan.h"

namespace sightline {

// Ground that falls away within these is no drop. The defaults are those of a road.
struct DropLimits {
  float step_m = 0.1F;
  float slope = 0.16F;
  // Ground that falls and rises again is a ditch, unless the returns there are farther apart than
  // this. Then it is a valley.
  float ditch_width_m = kMaxRangeM;
  // A longer gap between two rings may hold a crest, and whatever lies behind that.
  float max_gap_m = kMaxRangeM;
  // Ground that falls no more steeply than this and rises again is a gutter.
  float gutter_slope = 0;
};

// Finds drops (negative obstacles) along one column. It follows the ground returns outward with a
// smoothed slope. A drop begins at a return that lies well below the prediction, or somewhat below
// it with the ground rising again just behind, as in a ditch.
class GroundProfile {
 public:
  // A dip or a ditch is this much deeper than a step down.
  static constexpr float kDeeperM = 0.1F;

  GroundProfile(float z, DropLimits drops) : drops_(drops), z_(z) {}

  // Where the ground would be at that range if it went on as before, or levelled out after a rise.
  float Expected(float range_m) const { return z_ + std::min(slope_, 0.0F) * (range_m - range_m_); }

  bool in_drop() const { return drop_start_m_ > 0; }

  // Takes the next ground return, and tells whether it lies in a drop. `climb_m` is how far the
  // returns that follow rise again: the far side of a ditch does that, a road downhill not.
  bool Add(float range_m, float z, bool follows_ground, float climb_m) {
    constexpr float kMaxWidthM = 2.5F;  // Lower ground that goes on beyond this is a new level.
    constexpr float kSlopeBaselineM = 2;
    const float run_m = range_m - range_m_;
    const float fall_m = Expected(range_m) - z;
    if (in_drop()) {
      if (fall_m > drops_.step_m && range_m < drop_start_m_ + kMaxWidthM) return true;
      drop_start_m_ = 0;
    } else if (follows_ground && fall_m > drops_.step_m &&
               (fall_m > drops_.step_m + kDeeperM + drops_.slope * run_m ||
                (climb_m > 0.6F * fall_m && fall_m > drops_.step_m + drops_.gutter_slope * run_m &&
                 run_m < drops_.ditch_width_m))) {
      drop_start_m_ = range_m;
      return true;
    }
    slope_ += (z - z_ - slope_ * run_m) / (run_m + kSlopeBaselineM);
    range_m_ = range_m;
    z_ = z;
    return false;
  }

 private:
  DropLimits drops_;
  float range_m_ = 0;
  float z_;
  float slope_ = 0;
  float drop_start_m_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GROUND_PROFILE_H_
