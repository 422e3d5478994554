#include "engine/stationary/corridors/traffic_ways.h"

#include <algorithm>
#include <span>
#include <vector>

namespace sightline {
namespace {

constexpr TimeNs kMemoryNs = 20 * kNsPerSecond;
constexpr int kMaxWays = 64;
constexpr int kMaxFootprints = 80;

// People and cyclists pass where a vehicle cannot. The length is no test, since it is hidden from
// behind.
bool IsVehicle(const TrackedBox& tracked) {
  constexpr double kMinWidthM = 1.3;
  return tracked.box.width_m >= kMinWidthM;
}

}  // namespace

void TrafficWays::Update(TimeNs time, std::span<const TrackedBox> boxes) {
  constexpr double kMinSpeedMps = 1;
  for (Way& way : ways_) {
    std::erase_if(way.footprints,
                  [=](const Footprint& old) { return time - old.time > kMemoryNs; });
  }
  std::erase_if(ways_, [](const Way& way) { return way.footprints.empty(); });
  for (const TrackedBox& tracked : boxes) {
    if (!IsVehicle(tracked) || Norm(tracked.velocity_mps) < kMinSpeedMps) continue;
    auto way = std::ranges::find(ways_, tracked.track_id, &Way::track_id);
    if (way == ways_.end()) {
      if (ways_.size() == kMaxWays) ways_.erase(ways_.begin());
      way = ways_.insert(ways_.end(), {tracked.track_id, {}});
    }
    // Where it was last measured: a prediction shows nothing of the road.
    Footprint footprint = {tracked.box, tracked.time};
    std::vector<Footprint>& footprints = way->footprints;
    if (!footprints.empty() &&
        Norm(footprint.box.centre - footprints.back().box.centre) < kSpacingM)
      continue;
    if (Dot(Direction(footprint.box.heading_rad), tracked.velocity_mps) < 0)
      footprint.box.heading_rad = WrapAngle(footprint.box.heading_rad + kPi);
    if (footprints.size() == kMaxFootprints) footprints.erase(footprints.begin());
    footprints.push_back(footprint);
  }
}

void TrafficWays::GetTraffic(TimeNs time, std::span<const TrackedBox> boxes,
                             Traffic* traffic) const {
  traffic->objects.clear();
  traffic->driven_over.clear();
  for (const TrackedBox& tracked : boxes) {
    traffic->objects.push_back(tracked.BoxAt(time));
    const auto way = std::ranges::find(ways_, tracked.track_id, &Way::track_id);
    if (way != ways_.end() && IsEstablished(*way)) traffic->driven_over.push_back(tracked.box);
  }
  for (const Way& way : ways_) {
    if (!IsEstablished(way)) continue;
    for (int i = 1; i < way.footprints.size(); ++i) {
      const Footprint& from = way.footprints[i - 1];
      const Box& to = way.footprints[i].box;
      if (time - from.time > driven_over_lifetime_) continue;
      // From the first box's rear to the second one's front, which leaves no gap at any scan rate.
      const Vec2 run = to.centre - from.box.centre;
      traffic->driven_over.push_back({from.box.centre + 0.5 * run, AngleOf(run),
                                      Norm(run) + std::min(from.box.length_m, to.length_m),
                                      std::min(from.box.width_m, to.width_m)});
    }
  }
}

}  // namespace sightline
