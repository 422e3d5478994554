#ifndef SIGHTLINE_ENGINE_CORE_CHECK_H_
#define SIGHTLINE_ENGINE_CORE_CHECK_H_

#include <cstdio>
#include <cstdlib>

// Checks of our own invariants. A failure is a bug in Sightline, and aborts the process, so no
// input may be able to cause one: bad input gets an absl::Status or a warning.
//
// Debian 12's Abseil predates its CHECK macros.

namespace sightline::internal {

[[noreturn, gnu::cold, gnu::noinline]] inline void FailCheck(const char* file, int line,
                                                             const char* condition) {
  std::fprintf(stderr, "%s:%d: check failed: %s\n", file, line, condition);
  std::abort();
}

}  // namespace sightline::internal

// Checked in every build.
#define SIGHTLINE_CHECK(condition)                   \
  (__builtin_expect(static_cast<bool>(condition), 1) \
       ? static_cast<void>(0)                        \
       : ::sightline::internal::FailCheck(__FILE__, __LINE__, #condition))

// For hot loops and costly conditions. Checked only without NDEBUG, as in the sanitizer builds.
#ifdef NDEBUG
#define SIGHTLINE_DCHECK(condition) static_cast<void>(false && (condition))
#else
#define SIGHTLINE_DCHECK(condition) SIGHTLINE_CHECK(condition)
#endif

#endif  // SIGHTLINE_ENGINE_CORE_CHECK_H_
