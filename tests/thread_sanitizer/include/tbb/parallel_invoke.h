#ifndef SIGHTLINE_TESTS_THREAD_SANITIZER_INCLUDE_TBB_PARALLEL_INVOKE_H_
#define SIGHTLINE_TESTS_THREAD_SANITIZER_INCLUDE_TBB_PARALLEL_INVOKE_H_

#include <future>

// Stands in for TBB's header, with a thread whose start and end ThreadSanitizer sees.

namespace tbb {

template <typename First, typename Second>
void parallel_invoke(const First& first, const Second& second) {
  // A future carries an exception over to the caller, as TBB does.
  std::future<void> other = std::async(std::launch::async, [&] { first(); });
  second();
  other.get();
}

}  // namespace tbb

#endif  // SIGHTLINE_TESTS_THREAD_SANITIZER_INCLUDE_TBB_PARALLEL_INVOKE_H_
