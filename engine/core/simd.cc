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
// These use intrinsics, because no compiler generates compress instructions from a loop.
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

[[gnu::target("avx2,popcnt")]] void PackWithAvx2(uint64_t mask, const int32_t* from, int32_t* to) {
  // For each eight bits, the places of those that are set, one in each byte.
  static constexpr std::array<uint64_t, 256> kPlaces = [] {
    std::array<uint64_t, 256> places = {};
    for (int bits = 0; bits < places.size(); ++bits) {
      for (int place = 7; place >= 0; --place) {
        if ((bits >> place & 1) != 0) places[bits] = places[bits] << 8 | place;
      }
    }
    return places;
  }();
  const __m256i to_top_bit = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
#pragma GCC unroll 8
  for (int first = 0; first < kBatch; first += 8) {
    const auto part = static_cast<uint8_t>(mask >> first);
    const __m256i values =
        _mm256_maskload_epi32(from + first, _mm256_sllv_epi32(_mm256_set1_epi32(part), to_top_bit));
    const __m256i places = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(kPlaces[part]));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(to),
                        _mm256_permutevar8x32_epi32(values, places));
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
  if (ActiveSimdLevel() == SimdLevel::kAvx2) return PackWithAvx2(mask, words, next);
#endif
  ForEachBit(mask, [&](int i) { std::memcpy(next++, words + i, sizeof(*words)); });
}

}  // namespace sightline
