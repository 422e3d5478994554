#include "engine/core/simd.h"

#include <gtest/gtest.h>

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

}  // namespace
}  // namespace sightline
