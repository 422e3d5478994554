// Tells ThreadSanitizer that enqueueing a TBB task happens before it runs. Each function here takes
// the place of the one of the same name in TBB's library.

#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <atomic>
#include <new>

namespace tbb::detail::r1 {
namespace {

constexpr std::align_val_t kTaskAlignment{d1::task_alignment};

class OrderedTask final : public d1::task {
 public:
  explicit OrderedTask(d1::task* inner) { inner_.store(inner, std::memory_order_release); }

  task* execute(d1::execution_data& data) override {
    task* const inner = inner_.load(std::memory_order_acquire);
    delete this;
    return inner->execute(data);
  }
  task* cancel(d1::execution_data& data) override { return execute(data); }

 private:
  std::atomic<task*> inner_;
};

}  // namespace

void enqueue(d1::task& task, d1::task_arena_base* arena) {
  // The overload with a context is still the library's own.
  static auto* const context = new d1::task_group_context(d1::task_group_context::isolated);
  enqueue(*new OrderedTask(&task), *context, arena);
}

// TBB would hand a task's memory on to another thread through a pool of its own.
void* allocate(d1::small_object_pool*& pool, std::size_t number_of_bytes) {
  void* const memory = ::operator new(number_of_bytes, kTaskAlignment);
  pool = static_cast<d1::small_object_pool*>(memory);  // Never used, but must not be null.
  return memory;
}

void deallocate(d1::small_object_pool& /*pool*/, void* ptr, std::size_t /*number_of_bytes*/,
                const d1::execution_data& /*ed*/) {
  ::operator delete(ptr, kTaskAlignment);
}

}  // namespace tbb::detail::r1
