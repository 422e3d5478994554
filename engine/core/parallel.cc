#include "engine/core/parallel.h"

#include <tbb/parallel_for.h>
#include <tbb/parallel_invoke.h>

namespace sightline {

void ForEachInParallel(int count, absl::FunctionRef<void(int)> work) {
  tbb::parallel_for(0, count, work);
}

void ForEachRangeInParallel(int count, absl::FunctionRef<void(int, int)> work) {
  constexpr int kRanges = 16;
  ForEachInParallel(
      kRanges, [&](int range) { work(range * count / kRanges, (range + 1) * count / kRanges); });
}

// TBB runs the last function itself.
void SideBySide(absl::FunctionRef<void()> longer, absl::FunctionRef<void()> shorter) {
  tbb::parallel_invoke(shorter, longer);
}

}  // namespace sightline
