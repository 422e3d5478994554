// An exception in an engine: memory runs out just when it wants a block for its grid.

#include <atomic>
#include <cstdlib>
#include <new>

#include "engine/stationary/grid_block.h"
#include "tests/service/server_fixture.h"

namespace {

std::atomic<bool> refuse_blocks = false;

}  // namespace

// Only this form is replaced, since a block is aligned to a cache line.
void* operator new(size_t bytes, std::align_val_t alignment) {
  void* memory = nullptr;
  if ((refuse_blocks && bytes >= sizeof(sightline::GridBlock)) ||
      posix_memalign(&memory, static_cast<size_t>(alignment), bytes) != 0) {
    throw std::bad_alloc();
  }
  return memory;
}
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}

namespace sightline::test {
namespace {

using FailureTest = ServerTest;

TEST_F(FailureTest, AnExceptionEndsItsSessionAndNoOther) {
  Vehicle bystander(client, Opening("bystander"));
  bystander.Stand(0, 2);
  bystander.WaitUntil([](const auto& received) { return received.results.size() == 2; });

  const auto victim = client.OpenSession(Opening("victim"), Ignore).value();
  refuse_blocks = true;
  for (const auto& request : {PoseAt(0), PoseAt(kTurnNs), YardCloud(0)})
    victim->Send(request).IgnoreError();
  EXPECT_THAT(victim->Finish(), IsError(absl::StatusCode::kAborted, "bad_alloc"));
  refuse_blocks = false;

  bystander.Stand(2, 4);
  EXPECT_EQ(bystander.Finish().results.size(), 4);
  EXPECT_THAT(Fetch(*server), ::testing::HasSubstr("errors_total{reason=\"engine\"} 1\n"));
  EXPECT_EQ(Refusal(Opening("victim")), absl::OkStatus());
}

}  // namespace
}  // namespace sightline::test
