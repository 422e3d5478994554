#ifndef SIGHTLINE_ENGINE_CORE_SIMD_H_
#define SIGHTLINE_ENGINE_CORE_SIMD_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

// Vector code is written once, as plain loops without branches, and compiled for each width. No
// width reorders or fuses arithmetic, so all give the same bytes.

namespace sightline {

// The baseline is what the whole program is built for: SSE2 on x86-64, and NEON on ARM.
enum class SimdLevel : uint8_t { kBaseline, kAvx2, kAvx512 };

// The widest that this processor has, unless it was limited.
SimdLevel ActiveSimdLevel();
// For tests and benchmarks. It holds for the whole process.
void LimitSimdLevel(SimdLevel level);

// These take `work` by value, so that no store can be taken to change what it has captured.
namespace simd_internal {

#ifdef __x86_64__
template <typename Work>
[[gnu::flatten, gnu::target("avx2,bmi,bmi2,popcnt")]] auto WithAvx2(const Work work) {
  return work();
}

template <typename Work>
[[gnu::flatten, gnu::target("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt")]] auto WithAvx512(
    const Work work) {
  return work();
}
#endif

}  // namespace simd_internal

// Runs `work` as compiled for this processor, with all that it calls in the same source file.
template <typename Work>
auto Vectorised(const Work& work) {
#ifdef __x86_64__
  const SimdLevel level = ActiveSimdLevel();
  if (level == SimdLevel::kAvx512) return simd_internal::WithAvx512(work);
  if (level == SimdLevel::kAvx2) return simd_internal::WithAvx2(work);
#endif
  return work();
}

// Loops over this many elements fill whole vectors of any type and width.
inline constexpr int kBatch = 64;

constexpr int RoundUpToBatch(int count) { return (count + kBatch - 1) / kBatch * kBatch; }

// Bit i is test(i), for i below `count`, which is at most kBatch. So that it vectorises, `test`
// must join its conditions with & and |, not with && and ||.
template <typename Test>
uint64_t MaskOf(int count, Test test) {
  static_assert(std::endian::native == std::endian::little);
  std::array<uint8_t, kBatch> passed = {};
  for (int i = 0; i < count; ++i) passed[i] = test(i);
  uint64_t mask = 0;
  for (int i = 0; i < kBatch; i += 8) {
    uint64_t eight = 0;
    std::memcpy(&eight, &passed[i], sizeof(eight));
    // The product gathers the lowest bit of each byte in its top byte.
    mask |= (eight * 0x0102'0408'1020'4080 >> 56) << i;
  }
  return mask;
}

template <typename Visit>
void ForEachBit(uint64_t mask, Visit visit) {
  for (; mask != 0; mask &= mask - 1) visit(std::countr_zero(mask));
}

// The first i below `count` that passes `test`, or `count`.
template <typename Test>
int FirstWhere(int count, Test test) {
  for (int first = 0; first < count; first += kBatch) {
    const uint64_t mask =
        MaskOf(std::min(kBatch, count - first), [&](int i) { return test(first + i); });
    if (mask != 0) return first + std::countr_zero(mask);
  }
  return count;
}

// Calls visit(i) for each i below `count` that passes `test`, in order. An `if` in a loop over
// returns is mispredicted at every edge; this costs one misprediction a batch. A batch is tested
// before any of it is visited.
template <typename Test, typename Visit>
void ForEachWhere(int count, Test test, Visit visit) {
  for (int first = 0; first < count; first += kBatch) {
    ForEachBit(MaskOf(std::min(kBatch, count - first), [&](int i) { return test(first + i); }),
               [&](int i) { visit(first + i); });
  }
}

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_SIMD_H_
