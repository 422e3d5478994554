#ifndef SIGHTLINE_ENGINE_CORE_SIMD_H_
#define SIGHTLINE_ENGINE_CORE_SIMD_H_

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <type_traits>

#ifdef __x86_64__
#include <emmintrin.h>
#endif

// Vector code is written once, as plain loops without branches, and compiled for each width. No
// width reorders or fuses arithmetic, so all give the same bytes.

namespace sightline {

// The baseline is what the whole program is built for: SSE2 on x86-64, and NEON on ARM.
enum class SimdLevel : uint8_t { kBaseline, kAvx2, kAvx512 };

namespace simd_internal {
extern std::atomic<SimdLevel> active_level;
}  // namespace simd_internal

// The widest that this processor has, unless it was limited.
inline SimdLevel ActiveSimdLevel() {
  return simd_internal::active_level.load(std::memory_order_relaxed);
}
// For tests and benchmarks. It holds for the whole process.
void LimitSimdLevel(SimdLevel level);

namespace simd_internal {

void PackWords(uint64_t mask, const void* from, void* to);

// The top bits of 64 bytes.
inline uint64_t TopBits(const uint8_t* bytes) {
  uint64_t bits = 0;
#ifdef __x86_64__
  for (int i = 0; i < 64; i += 16) {
    const __m128i sixteen = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes + i));
    bits |= static_cast<uint64_t>(_mm_movemask_epi8(sixteen)) << i;
  }
#else
  static_assert(std::endian::native == std::endian::little);
  for (int i = 0; i < 64; i += 8) {
    uint64_t eight = 0;
    std::memcpy(&eight, bytes + i, sizeof(eight));
    // The product gathers the eight bits in its top byte.
    bits |= ((eight & 0x8080'8080'8080'8080) * 0x0002'0408'1020'4081 >> 56) << i;
  }
#endif
  return bits;
}

// These take `work` by value, so that the compiler knows that no store changes its captures.
template <typename Work>
[[gnu::flatten]] auto WithBaseline(const Work work) {
  return work();
}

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
  return simd_internal::WithBaseline(work);
}

// Loops over this many elements fill whole vectors of any type and width.
inline constexpr int kBatch = 64;

constexpr int RoundUpToBatch(int count) { return (count + kBatch - 1) / kBatch * kBatch; }

// Starts to fetch `count` values into the cache.
template <typename Value>
void Prefetch(const Value* values, size_t count) {
  constexpr size_t kLineBytes = 64;
  const auto* bytes = reinterpret_cast<const char*>(values);
  for (size_t i = 0; i < count * sizeof(Value); i += kLineBytes) __builtin_prefetch(bytes + i);
}

// Calls work(i) for each i below `count`. No call may read an element that another writes. A whole
// batch has a loop of its own, which needs no remainder.
template <typename Work>
void ForBatch(int count, Work work) {
  if (count == kBatch) {
#ifndef __clang__
#pragma GCC ivdep
#endif
    for (int i = 0; i < kBatch; ++i) work(i);
  } else {
#ifndef __clang__
#pragma GCC ivdep
#endif
    for (int i = 0; i < count; ++i) work(i);
  }
}

// Bit i is test(i), for i below `count`, which is at most kBatch. So that it vectorises, `test`
// must join its conditions with & and |, not with && and ||.
template <typename Test>
uint64_t MaskOf(int count, Test test) {
  std::array<uint8_t, kBatch> passed = {};
  ForBatch(count, [&](int i) { passed[i] = test(i) ? 0xFF : 0; });
  return simd_internal::TopBits(passed.data());
}

template <typename Visit>
void ForEachBit(uint64_t mask, Visit visit) {
  for (; mask != 0; mask &= mask - 1) visit(std::countr_zero(mask));
}

// Stream compaction: copies from[i] for each bit i of `mask` to `to`, in order. It may overwrite up
// to kBatch values there.
template <typename Value>
void Pack(uint64_t mask, const Value* from, Value* to) {
  static_assert(sizeof(Value) == 4 && std::is_trivially_copyable_v<Value>);
  simd_internal::PackWords(mask, from, to);
}

// The sum of term(i) for i below `count`. Its order is fixed, and suits vectors of any width.
template <typename Term>
float SumOf(int count, Term term) {
  constexpr int kLanes = 16;
  std::array<float, kLanes> sums = {};
  int first = 0;
  for (; first + kLanes <= count; first += kLanes) {
#pragma GCC unroll 1
    for (int i = 0; i < kLanes; ++i) sums[i] += term(first + i);
  }
  for (int i = 0; first + i < count; ++i) sums[i] += term(first + i);
  return std::accumulate(sums.begin(), sums.end(), 0.0F);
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
