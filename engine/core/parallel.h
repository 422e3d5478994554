#ifndef SIGHTLINE_ENGINE_CORE_PARALLEL_H_
#define SIGHTLINE_ENGINE_CORE_PARALLEL_H_

#include "absl/functional/function_ref.h"

// Work for the threads of the caller's TBB arena that are idle. Without any, it all runs on the
// caller's. No result may depend on which happens.

namespace sightline {

void ForEachInParallel(int count, absl::FunctionRef<void(int)> work);

// Calls work(first, end) for a few stretches that together make up 0 to `count`.
void ForEachStretchInParallel(int count, absl::FunctionRef<void(int, int)> work);

// Give the longer one first: the caller starts on it at once.
void SideBySide(absl::FunctionRef<void()> longer, absl::FunctionRef<void()> shorter);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_PARALLEL_H_
