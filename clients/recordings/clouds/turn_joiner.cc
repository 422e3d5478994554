#include "clients/recordings/clouds/turn_joiner.h"

#include <cmath>
#include <utility>
#include <vector>

#include "clients/recordings/clouds/turn_fit.h"

namespace sightline::internal {
namespace {

TimeNs PeriodOf(const PointCloud& cloud) { return cloud.end_time - cloud.start_time; }

}  // namespace

void TurnJoiner::Add(TimedCloud next, std::vector<PointCloud>* turns) {
  const TimeNs part_duration = next.timing.duration;
  if (open_ && Continues(next)) {
    Append(next);
  } else {
    sweeps_ = sweeps_ || (open_ && !has_joined_ && StartsOver(next));
    Flush(turns);
    open_ = std::move(next);
  }
  // A turn is complete when another part would lie mostly in the next one.
  const TimeNs period = PeriodOf(open_->cloud);
  if (period == 0 || !open_->cloud.times_s.empty() ||
      (sweeps_ && !open_->timing.sweep_times_s.empty()) ||
      open_->timing.duration + part_duration / 2 >= period)
    Flush(turns);
}

void TurnJoiner::Flush(std::vector<PointCloud>* turns) {
  if (open_ && sweeps_ && !open_->timing.sweep_times_s.empty()) {
    open_->cloud.end_time = open_->cloud.start_time + open_->timing.duration;
    open_->cloud.times_s = std::move(open_->timing.sweep_times_s);
    open_->cloud.rings.clear();
  }
  if (open_) turns->push_back(std::move(open_->cloud));
  open_.reset();
}

bool TurnJoiner::Continues(const TimedCloud& next) const {
  constexpr double kMaxGapTurns = 0.15;
  const PointCloud& turn = open_->cloud;
  const double period = PeriodOf(turn);
  const double turned_rad = (turn.clockwise ? -2 : 2) * kPi * open_->timing.duration / period;
  const double gap_rad =
      WrapAngle(next.cloud.start_azimuth_rad - turn.start_azimuth_rad - turned_rad);
  const TimeNs gap = next.cloud.start_time - turn.start_time - open_->timing.duration;
  return PeriodOf(next.cloud) > 0 && next.cloud.times_s.empty() &&
         next.cloud.start_time > turn.start_time && next.cloud.clockwise == turn.clockwise &&
         turn.points.size() + next.cloud.points.size() <= PointTable::kMaxPoints &&
         std::abs(gap) < kMaxGapTurns * period && std::abs(gap_rad) < kMaxGapTurns * 2 * kPi;
}

bool TurnJoiner::StartsOver(const TimedCloud& next) const {
  const PointCloud& sweep = open_->cloud;
  const TimeNs step = next.cloud.start_time - sweep.start_time;
  // A mirror may also come back the other way.
  const double moved_rad = WrapAngle(next.cloud.start_azimuth_rad - sweep.start_azimuth_rad);
  return !open_->timing.sweep_times_s.empty() && !next.timing.sweep_times_s.empty() &&
         step > 0.9 * open_->timing.duration && step < 0.7 * PeriodOf(sweep) &&
         (next.cloud.clockwise != sweep.clockwise || std::abs(moved_rad) < Radians(10));
}

void TurnJoiner::Append(const TimedCloud& next) {
  PointCloud& turn = open_->cloud;
  turn.points.insert(turn.points.end(), next.cloud.points.begin(), next.cloud.points.end());
  turn.rings.insert(turn.rings.end(), next.cloud.rings.begin(), next.cloud.rings.end());
  if (turn.rings.size() != turn.points.size()) turn.rings.clear();
  open_->timing.duration = next.cloud.start_time + next.timing.duration - turn.start_time;
  turn.end_time = turn.start_time + FromSeconds(TurnDuration(ToSeconds(open_->timing.duration),
                                                             ToSeconds(PeriodOf(turn))));
  has_joined_ = true;
}

}  // namespace sightline::internal
