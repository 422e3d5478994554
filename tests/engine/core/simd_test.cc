#include "engine/core/simd.h"

#include <gtest/gtest.h>

#include <array>
#include <numeric>
#include <random>
#include <vector>

namespace sightline {
namespace {

TEST(SimdTest, BatchedSearchesAgreeWithAPlainLoopAtEveryLength) {
  std::mt19937 random(1);
  for (int count = 0; count <= 3 * kBatch + 1; ++count) {
    std::vector<int> values(count);
    std::vector<int> expected;
    for (int i = 0; i < count; ++i) {
      values[i] = static_cast<int>(random() % (1 + count % 50));
      if (values[i] == 0) expected.push_back(i);
    }
    const auto is_zero = [&](int i) { return values.at(i) == 0; };
    std::vector<int> visited;
    Vectorised([&] { ForEachWhere(count, is_zero, [&](int i) { visited.push_back(i); }); });
    EXPECT_EQ(visited, expected);
    EXPECT_EQ(FirstWhere(count, is_zero), expected.empty() ? count : expected[0]);
  }
}

TEST(SimdTest, PackAgreesWithAPlainLoopAtEveryWidth) {
  std::mt19937_64 random(1);
  std::array<int, kBatch> values;
  std::iota(values.begin(), values.end(), 100);
  for (const SimdLevel level : {SimdLevel::kBaseline, SimdLevel::kAvx2, SimdLevel::kAvx512}) {
    LimitSimdLevel(level);
    for (int round = 0; round < 200; ++round) {
      const uint64_t mask = round < 2 ? -round : random() >> round % kBatch;
      std::vector<int> expected;
      for (int i = 0; i < kBatch; ++i) {
        if ((mask >> i & 1) != 0) expected.push_back(values[i]);
      }
      std::vector<int> packed(kBatch + 1, -1);
      Pack(mask, values.data(), packed.data());
      EXPECT_EQ(packed.back(), -1);
      packed.resize(expected.size());
      EXPECT_EQ(packed, expected);
    }
  }
}

TEST(SimdTest, ASumTakesEachTermOnce) {
  for (int count = 0; count <= 50; ++count) {
    EXPECT_EQ(SumOf(count, [](int i) { return i + 1.0F; }), count * (count + 1) / 2);
  }
}

}  // namespace
}  // namespace sightline
