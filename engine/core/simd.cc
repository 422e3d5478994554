#include "engine/core/simd.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace sightline {
namespace {

SimdLevel WidestLevel() {
#ifdef __x86_64__
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2"))
    return SimdLevel::kBaseline;
  const bool avx512 = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl");
  return avx512 ? SimdLevel::kAvx512 : SimdLevel::kAvx2;
#else
  return SimdLevel::kBaseline;
#endif
}

#ifdef __x86_64__
// No compiler makes this instruction of a loop.
[[gnu::target("avx512f,popcnt")]] void PackWithAvx512(uint64_t mask, const int32_t* from,
                                                      int32_t* to) {
#pragma GCC unroll 4
  for (int first = 0; first < kBatch; first += 16) {
    const auto part = static_cast<__mmask16>(mask >> first);
    const __m512i values = _mm512_maskz_loadu_epi32(part, from + first);
    _mm512_storeu_si512(to, _mm512_mask_compress_epi32(values, part, values));
    to += __builtin_popcount(part);
  }
}
#endif

}  // namespace

// Until this is initialised, it holds the baseline.
std::atomic<SimdLevel> simd_internal::active_level = WidestLevel();

void LimitSimdLevel(SimdLevel level) {
  simd_internal::active_level = std::min(level, WidestLevel());
}

void simd_internal::PackWords(uint64_t mask, const void* from, void* to) {
  const auto* words = static_cast<const int32_t*>(from);
  auto* next = static_cast<int32_t*>(to);
#ifdef __x86_64__
  if (ActiveSimdLevel() == SimdLevel::kAvx512) return PackWithAvx512(mask, words, next);
#endif
  ForEachBit(mask, [&](int i) { std::memcpy(next++, words + i, sizeof(*words)); });
}

}  // namespace sightline
