#ifndef SIGHTLINE_TESTS_THREAD_SANITIZER_INCLUDE_TBB_PARALLEL_FOR_H_
#define SIGHTLINE_TESTS_THREAD_SANITIZER_INCLUDE_TBB_PARALLEL_FOR_H_

#include "tbb/parallel_invoke.h"

// Stands in for TBB's header. Neighbouring indices always run on different threads, since they are
// the likeliest to share data by mistake.

namespace tbb {

template <typename Work>
void parallel_for(int first, int end, const Work& work) {
  const auto every_second_from = [&](int start) {
    for (int i = start; i < end; i += 2) work(i);
  };
  parallel_invoke([&] { every_second_from(first); }, [&] { every_second_from(first + 1); });
}

}  // namespace tbb

#endif  // SIGHTLINE_TESTS_THREAD_SANITIZER_INCLUDE_TBB_PARALLEL_FOR_H_
