#ifndef SIGHTLINE_ENGINE_CORE_DISJOINT_SETS_H_
#define SIGHTLINE_ENGINE_CORE_DISJOINT_SETS_H_

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

#include "engine/core/check.h"

namespace sightline {

// Union-find over 0 to size - 1. A set's root is its smallest member.
class DisjointSets {
 public:
  void Reset(int size) {
    parent_.resize(size);
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  int Root(int member) {
    // Nearly all members are within three steps of their root, and those need no branch.
    member = parent_[member] = parent_[parent_[parent_[member]]];
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }

  // A quicker Join, for a `member` that is still alone and greater than `other`.
  void Attach(int member, int other) {
    SIGHTLINE_DCHECK(other <= member);
    parent_[member] = parent_[other];
  }

  void Join(int a, int b) {
    const int root_a = Root(a);
    const int root_b = Root(b);
    parent_[std::max(root_a, root_b)] = std::min(root_a, root_b);
  }

 private:
  std::vector<int32_t> parent_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_DISJOINT_SETS_H_
