// The queues between gRPC's threads and the sessions.

#include <gmock/gmock.h>

#include <latch>

#include "service/ops/limits.h"
#include "service/ops/workers.h"
#include "service/publish/outbox.h"
#include "service/session/inbox.h"
#include "tests/service/fake_stream.h"

namespace sightline::service_internal {
namespace {

using ::testing::ElementsAre;

Outbox::Encoder Numbered(const std::string& name) {
  return [name](uint64_t replaced) { return std::vector{name + std::to_string(replaced)}; };
}

TEST(OutboxTest, KeepsTheNewestOfEachSlotAndCountsTheRest) {
  FakeStream stream;
  Outbox outbox(&stream);
  for (const char* name : {"a", "b", "c"}) outbox.Post(Outbox::Slot{1}, Numbered(name));
  outbox.Post({2}, "other");
  outbox.Post(Outbox::Slot{1}, Numbered("d"));
  EXPECT_THAT(stream.ReadAll(&outbox), ElementsAre("a0", "other", "d2"));
}

TEST(OutboxTest, KeepsEveryEntryWithoutASlot) {
  FakeStream stream;
  Outbox outbox(&stream);
  for (const char* name : {"a", "b", "c"}) outbox.Post(std::nullopt, Numbered(name));
  EXPECT_EQ(outbox.unslotted_entries(), 2);
  EXPECT_THAT(stream.ReadAll(&outbox), ElementsAre("a0", "b0", "c0"));
}

TEST(OutboxTest, WritesAllPartsOfAnEntryBeforeItsSuccessor) {
  FakeStream stream;
  Outbox outbox(&stream);
  outbox.Post(Outbox::Slot{1}, [](uint64_t) { return std::vector<std::string>{"1/2", "2/2"}; });
  outbox.Post({1}, "next");
  EXPECT_THAT(stream.ReadAll(&outbox), ElementsAre("1/2", "2/2", "next"));
}

TEST(OutboxTest, EndsTheStreamOnlyAfterWhatWaits) {
  FakeStream stream;
  Outbox outbox(&stream);
  outbox.Post({1}, "a");
  outbox.Post({2}, "b");
  outbox.Close(absl::AbortedError("first"));
  outbox.Close(absl::OkStatus());
  outbox.Post({3}, "late");
  EXPECT_FALSE(stream.final_status().has_value());
  EXPECT_THAT(stream.ReadAll(&outbox), ElementsAre("a", "b"));
  EXPECT_EQ(stream.final_status(), absl::AbortedError("first"));
}

TEST(OutboxTest, DiscardsWhatWaitsForAReceiverThatHasGone) {
  FakeStream stream;
  Outbox outbox(&stream);
  outbox.Post({1}, "in flight");
  outbox.Post({2}, "waiting");
  outbox.Discard();
  outbox.Post({3}, "late");
  EXPECT_THAT(stream.ReadAll(&outbox), ElementsAre("in flight"));
}

TEST(InboxTest, StopsReadingWhileItIsFull) {
  int reads = 0;
  Inbox inbox([&] { ++reads; });
  inbox.Push({.bytes = kMaxInboxBytes / 2});
  EXPECT_EQ(reads, 1);
  inbox.Push({.bytes = kMaxInboxBytes / 2});
  EXPECT_EQ(reads, 1);
  EXPECT_TRUE(inbox.Pop().has_value());
  EXPECT_EQ(reads, 2);
  EXPECT_TRUE(inbox.Pop().has_value());
  EXPECT_EQ(reads, 2) << "a read is under way already";
}

TEST(InboxTest, IsExhaustedOnlyAfterItsLastRequest) {
  Inbox inbox([] {});
  inbox.Push({});
  inbox.PushEnd();
  EXPECT_FALSE(inbox.exhausted());
  inbox.Pop();
  EXPECT_TRUE(inbox.exhausted());
}

TEST(InboxTest, NeverReadsOnceClosed) {
  int reads = 0;
  Inbox inbox([&] { ++reads; });
  inbox.Close();
  inbox.Push({});
  EXPECT_FALSE(inbox.Pop().has_value());
  EXPECT_EQ(reads, 0);
}

TEST(WorkersTest, JobsThatPostThemselvesAgainTakeTurns) {
  std::string order;
  std::latch all_posted(1);
  std::function<void(char, int)> step;
  {
    Workers workers(1);
    step = [&](char name, int left) {
      order += name;
      if (left > 1) workers.Post([&, name, left] { step(name, left - 1); });
    };
    workers.Post([&] { all_posted.wait(); });
    for (const char name : {'a', 'b', 'c'}) workers.Post([&, name] { step(name, 3); });
    all_posted.count_down();
  }
  EXPECT_EQ(order, "abcabcabc");
}

TEST(WorkersTest, RunsAsManyJobsAtOnceAsItHasThreads) {
  std::latch all_running(3);
  {
    Workers workers(3);
    for (int job = 0; job < 3; ++job) workers.Post([&] { all_running.arrive_and_wait(); });
  }
  EXPECT_TRUE(all_running.try_wait());
}

}  // namespace
}  // namespace sightline::service_internal
