// Copies of a Status share its message. This takes the place of the function in Abseil's library
// that counts them down, so that ThreadSanitizer sees every reader end before the message is freed.

#include <dlfcn.h>

#include <atomic>
#include <cstdint>

#include "absl/status/status.h"

namespace absl {
ABSL_NAMESPACE_BEGIN

void Status::UnrefNonInlined(uintptr_t rep) {
  status_internal::StatusRep* const shared = RepToPointer(rep);
  if (shared->ref.fetch_sub(1, std::memory_order_acq_rel) > 1) return;
  // The library frees it. gRPC passes its own statuses between threads in ways that cannot be seen,
  // so freeing those here would be reported.
  static const auto original = [] {
    Dl_info self = {};
    dladdr(reinterpret_cast<void*>(&UnrefNonInlined), &self);
    return reinterpret_cast<void (*)(uintptr_t)>(dlsym(RTLD_NEXT, self.dli_sname));
  }();
  shared->ref.store(1, std::memory_order_relaxed);
  original(rep);
}

ABSL_NAMESPACE_END
}  // namespace absl
