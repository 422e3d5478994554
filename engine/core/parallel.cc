#include "engine/core/parallel.h"

#include <tbb/parallel_for.h>
#include <tbb/parallel_invoke.h>

namespace sightline {

void ForEachInParallel(int count, absl::FunctionRef<void(int)> work) {
  tbb::parallel_for(0, count, work);
}

void ForEachStretchInParallel(int count, absl::FunctionRef<void(int, int)> work) {
  constexpr int kStretches = 16;
  ForEachInParallel(kStretches, [&](int stretch) {
    work(stretch * count / kStretches, (stretch + 1) * count / kStretches);
  });
}

// TBB runs the last function itself.
void SideBySide(absl::FunctionRef<void()> longer, absl::FunctionRef<void()> shorter) {
  tbb::parallel_invoke(shorter, longer);
}

}  // namespace sightline
