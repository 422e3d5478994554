#include "clients/evaluation/moving_objects.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "clients/evaluation/matching.h"
#include "clients/evaluation/rules.h"
#include "engine/core/check.h"

namespace sightline::eval::internal {
namespace {

bool IsInView(const Truth& truth, const Box& box) {
  return Norm(box.centre) <= kHorizonM && std::abs(AngleOf(box.centre)) <= truth.half_view_rad;
}

// Whether the truth would know of a road user in this place.
bool IsLabelled(const TrueScan& scan, const Box& box) {
  return !scan.is_unlabelled || !scan.is_unlabelled(box.centre) ||
         std::ranges::any_of(scan.objects,
                             [&](const TrueObject& o) { return Overlap(o.box, box); });
}

}  // namespace

MovingScore ScoreMovingObjects(const Truth& truth, std::span<const ReportedScan> reported) {
  SIGHTLINE_CHECK(reported.size() == truth.scans.size());
  MovingScore score;
  std::map<int, int> visible_scans;  // By true id.
  for (int index = 0; index < truth.scans.size(); ++index) {
    const TrueScan& scan = truth.scans[index];
    const auto speed_of = [&](const TrueObject& o) {
      return Norm(o.velocity_mps - scan.drift_mps);
    };
    std::vector<TrueObject> movers = scan.objects;
    std::erase_if(movers, [&](const TrueObject& o) { return speed_of(o) < kStandingMps; });
    ReportedScan called_moving = reported[index];
    std::erase_if(called_moving, [](const auto& o) { return o.motion != ObjectMotion::kMoving; });
    const std::vector<const ReportedObject*> matches = Match(movers, called_moving);

    for (size_t i = 0; i < movers.size(); ++i) {
      const TrueObject& mover = movers[i];
      const bool counts =
          speed_of(mover) >= kMovingMps && mover.points >= kMinPoints && IsInView(truth, mover.box);
      if (!counts || ++visible_scans[mover.id] <= kGraceScans) continue;
      if (matches[i] == nullptr) {
        score.mot.AddMissed(index, mover, WhyMissed(mover, reported[index]));
      } else {
        score.mot.AddFound(index, mover, *matches[i]);
        score.errors.Add(mover, *matches[i]);
      }
    }
    for (const ReportedObject& object : called_moving) {
      if (std::ranges::count(matches, &object) == 0 && IsInView(truth, object.box) &&
          IsLabelled(scan, object.box)) {
        score.mot.AddFalse(index, object, WhyFalse(object, scan));
      }
    }
  }
  return score;
}

}  // namespace sightline::eval::internal
