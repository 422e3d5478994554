// Replaces Abseil's Mutex and CondVar, for gRPC too, by plain ones on atomics that ThreadSanitizer
// sees. Readers exclude each other, and conditions are polled.

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <climits>
#include <cstdlib>

#include "absl/synchronization/mutex.h"
#include "absl/time/clock.h"

namespace {

enum State : intptr_t { kFree, kHeld, kHeldAndAwaited };

// Returns when woken, at the deadline, or if the word's low 32 bits are not those of `value`.
void SleepWhile(std::atomic<intptr_t>* word, intptr_t value, absl::Time deadline) {
  const timespec timeout =
      absl::ToTimespec(std::clamp(deadline - absl::Now(), absl::ZeroDuration(), absl::Hours(1)));
  syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, static_cast<int>(value), &timeout);
}

void WakeAll(std::atomic<intptr_t>* word) { syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX); }

}  // namespace

namespace absl {
ABSL_NAMESPACE_BEGIN

bool Mutex::TryLock() ABSL_NO_THREAD_SAFETY_ANALYSIS {
  intptr_t expected = kFree;
  return mu_.compare_exchange_strong(expected, kHeld, std::memory_order_acquire,
                                     std::memory_order_relaxed);
}

void Mutex::Lock() ABSL_NO_THREAD_SAFETY_ANALYSIS {
  if (TryLock()) return;
  while (mu_.exchange(kHeldAndAwaited, std::memory_order_acquire) != kFree) {
    SleepWhile(&mu_, kHeldAndAwaited, InfiniteFuture());
  }
}

void Mutex::Unlock() ABSL_NO_THREAD_SAFETY_ANALYSIS {
  if (mu_.exchange(kFree, std::memory_order_release) == kHeldAndAwaited) WakeAll(&mu_);
}

void Mutex::AssertHeld() const {
  if (mu_.load(std::memory_order_relaxed) == kFree) std::abort();
}

void Mutex::AssertReaderHeld() const { AssertHeld(); }
bool Mutex::ReaderTryLock() ABSL_NO_THREAD_SAFETY_ANALYSIS { return TryLock(); }
void Mutex::ReaderLock() ABSL_NO_THREAD_SAFETY_ANALYSIS { Lock(); }
void Mutex::ReaderUnlock() ABSL_NO_THREAD_SAFETY_ANALYSIS { Unlock(); }

// Every way to wait for a condition ends in one of these three.
bool Mutex::AwaitCommon(const Condition& cond,
                        synchronization_internal::KernelTimeout t) ABSL_NO_THREAD_SAFETY_ANALYSIS {
  const Time deadline = t.has_timeout() ? TimeFromTimespec(t.MakeAbsTimespec()) : InfiniteFuture();
  while (!cond.Eval()) {
    if (Now() >= deadline) return false;
    Unlock();
    SleepFor(Milliseconds(1));
    Lock();
  }
  return true;
}

bool Mutex::LockSlowWithDeadline(MuHow /*how*/, const Condition* cond,
                                 synchronization_internal::KernelTimeout t,
                                 int /*flags*/) ABSL_NO_THREAD_SAFETY_ANALYSIS {
  Lock();
  return cond == nullptr || AwaitCommon(*cond, t);
}

void Mutex::LockSlow(MuHow how, const Condition* cond, int flags) {
  LockSlowWithDeadline(how, cond, synchronization_internal::KernelTimeout::Never(), flags);
}

// The word counts signals. Its low bits stay clear, since Abseil's destructor reads them as flags.
void CondVar::SignalAll() {
  cv_.fetch_add(1 << 8, std::memory_order_relaxed);
  WakeAll(&cv_);
}

void CondVar::Signal() { SignalAll(); }

// Every way to wait ends here. Returns whether the time ran out.
bool CondVar::WaitCommon(Mutex* mutex,
                         synchronization_internal::KernelTimeout t) ABSL_NO_THREAD_SAFETY_ANALYSIS {
  const Time deadline = t.has_timeout() ? TimeFromTimespec(t.MakeAbsTimespec()) : InfiniteFuture();
  const intptr_t signals = cv_.load(std::memory_order_relaxed);
  mutex->Unlock();
  SleepWhile(&cv_, signals, deadline);
  mutex->Lock();
  return Now() >= deadline;
}

ABSL_NAMESPACE_END
}  // namespace absl
