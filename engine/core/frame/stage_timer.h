#ifndef SIGHTLINE_ENGINE_CORE_FRAME_STAGE_TIMER_H_
#define SIGHTLINE_ENGINE_CORE_FRAME_STAGE_TIMER_H_

#include <array>
#include <chrono>

#include "engine/core/stage.h"
#include "engine/core/time.h"

namespace sightline {

template <typename Work>
TimeNs WallTimeOf(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  const std::chrono::nanoseconds elapsed = std::chrono::steady_clock::now() - start;
  return elapsed.count();
}

// Sums the wall time of each stage over one scan. Two threads may time different stages at once.
class StageTimer {
 public:
  template <typename Work>
  void Run(Stage stage, Work work) {
    totals_ns_[static_cast<int>(stage)] += WallTimeOf(work);
  }

  const std::array<TimeNs, kStageCount>& totals_ns() const { return totals_ns_; }

 private:
  std::array<TimeNs, kStageCount> totals_ns_ = {};
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_FRAME_STAGE_TIMER_H_
