#include "engine/core/simd.h"

#include <atomic>

namespace sightline {
namespace {

std::atomic<SimdLevel> limit = SimdLevel::kAvx512;

SimdLevel WidestLevel() {
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2"))
    return SimdLevel::kBaseline;
  const bool avx512 = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl");
  return avx512 ? SimdLevel::kAvx512 : SimdLevel::kAvx2;
#else
  return SimdLevel::kBaseline;
#endif
}

}  // namespace

SimdLevel ActiveSimdLevel() {
  static const SimdLevel widest = WidestLevel();
  return std::min(widest, limit.load(std::memory_order_relaxed));
}

void LimitSimdLevel(SimdLevel level) { limit = level; }

}  // namespace sightline
