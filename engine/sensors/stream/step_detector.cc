#include "engine/sensors/stream/step_detector.h"

#include <algorithm>
#include <cstdlib>

namespace sightline::internal {
namespace {

// A smaller step cannot be told from a change in the network's latency.
constexpr TimeNs kMinStepNs = 80'000'000;
// Longer than a turn of the slowest head, because some recorders give one arrival time to a whole
// turn. For the same reason, a stream's first packet may have been this much later than the rest.
constexpr TimeNs kStepWindowNs = 250'000'000;
// Two windows whose least delays differ by less have the same one.
constexpr TimeNs kSettledNs = 10'000'000;
constexpr int kPacketsToConfirmStepBack = 8;
constexpr int kWindowsToReportDivergence = 4;

}  // namespace

StepDetector::Verdict StepDetector::Add(TimeNs excess, TimeNs arrival_time) {
  const bool went_back = last_arrival_time_ && arrival_time < *last_arrival_time_ - kSettledNs;
  last_arrival_time_ = arrival_time;
  const bool backwards = went_back || (run_ && run_->began_backwards);
  const bool late = excess > kMinStepNs;
  const bool early = excess < -(backwards ? kMinStepNs : kStepWindowNs);
  suspects_step_ = false;
  if (!late && !early) {
    run_.reset();
    return Verdict::kNone;
  }
  if (!run_ || run_->late != late || went_back) {
    run_ = {.late = late,
            .began_backwards = went_back && early,
            .first_arrival_time = arrival_time,
            .first_excess = excess,
            .window_start = arrival_time,
            .least_excess = excess};
  }
  const Verdict verdict = Extend(&*run_, excess, arrival_time);
  if (verdict == Verdict::kStep) {
    run_.reset();
    return verdict;
  }
  // A queue that drains even a third faster than it fills lowers the delay by more than this.
  const TimeNs elapsed = arrival_time - run_->first_arrival_time;
  suspects_step_ = early || (elapsed > kSettledNs && run_->first_excess - excess < elapsed / 3);
  return verdict;
}

StepDetector::Verdict StepDetector::Extend(Run* run, TimeNs excess, TimeNs arrival_time) {
  run->least_excess = std::min(run->least_excess, excess);
  if (++run->packets == kPacketsToConfirmStepBack && run->began_backwards) {
    step_ = run->least_excess;
    return Verdict::kStep;
  }
  if (arrival_time - run->window_start < kStepWindowNs) return Verdict::kNone;

  const TimeNs growth = run->least_excess - run->former_least_excess;
  if (++run->windows > 1 && std::abs(growth) < kSettledNs) {
    step_ = run->least_excess;
    return Verdict::kStep;
  }
  run->former_least_excess = run->least_excess;
  run->least_excess = excess;
  run->window_start = arrival_time;
  const bool drains = run->late && growth < 0;
  return run->windows == kWindowsToReportDivergence && !drains ? Verdict::kDivergence
                                                               : Verdict::kNone;
}

}  // namespace sightline::internal
