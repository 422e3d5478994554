#ifndef SIGHTLINE_ENGINE_CORE_PARALLEL_H_
#define SIGHTLINE_ENGINE_CORE_PARALLEL_H_

#include "absl/functional/function_ref.h"

// These share work with the idle threads of the caller's TBB arena. If there are none, it all runs
// on the caller's thread. No result may depend on which happens.

namespace sightline {

void ForEachInParallel(int count, absl::FunctionRef<void(int)> work);

// Calls work(first, end) for a few ranges that together make up 0 to `count`.
void ForEachRangeInParallel(int count, absl::FunctionRef<void(int, int)> work);

// Runs two tasks in parallel. The caller's thread starts on `longer` at once.
void SideBySide(absl::FunctionRef<void()> longer, absl::FunctionRef<void()> shorter);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_PARALLEL_H_
