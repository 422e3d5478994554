#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_BLOCK_POOL_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_BLOCK_POOL_H_

#include <atomic>
#include <memory>
#include <vector>

#include "engine/stationary/grid_block.h"

namespace sightline {

// Recycles grid blocks without a lock (Matthaei et al. 2014, V). The pool holds a reference to
// every block, so a block is free exactly when that is the only one. Readers on other threads do
// nothing but drop their references.
class BlockPool {
 public:
  // A block with any content, which only the pool and the caller hold.
  std::shared_ptr<GridBlock> Take() {
    for (size_t tried = 0; tried < blocks_.size(); ++tried) {
      next_ = (next_ + 1) % blocks_.size();
      if (IsHeldOnlyBy(1, blocks_[next_])) return blocks_[next_];
    }
    return blocks_.emplace_back(std::make_shared<GridBlock>());
  }

  // Whether someone besides the pool and the one who took it holds the block.
  static bool IsShared(const std::shared_ptr<GridBlock>& block) { return !IsHeldOnlyBy(2, block); }

  int size() const { return static_cast<int>(blocks_.size()); }

 private:
  static bool IsHeldOnlyBy(int holders, const std::shared_ptr<GridBlock>& block) {
    if (block.use_count() != holders) return false;
    // The last reader's reads must be over before the caller writes.
    std::atomic_thread_fence(std::memory_order_acquire);
    return true;
  }

  std::vector<std::shared_ptr<GridBlock>> blocks_;
  size_t next_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_BLOCK_POOL_H_
