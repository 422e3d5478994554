#include "service/ops/workers.h"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <chrono>
#include <ctime>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <stop_token>
#include <thread>
#include <utility>
#include <vector>

#include "engine/core/mutex.h"
#include "service/ops/core_spreader.h"

namespace sightline::service_internal {
namespace {

constexpr int kSpareThreads = 2;
// How often a spare thread looks at the queue while jobs wait.
constexpr std::chrono::milliseconds kSparePatience{4};

// In time slices.
constexpr int kMaxCredit = 10;
constexpr int kMaxModestJob = 4;

// What a job counts for. Now and then one takes far longer through no fault of its session: the
// host stalls a virtual machine, or the job is the one that allocates a shared workspace. On a full
// server, that would cost the vehicle over a second of results. So a limited amount is pardoned,
// and a twentieth of all other use renews it.
Clock::duration Charge(Clock::duration used, Clock::duration time_slice,
                       Workers::Account* account) {
  constexpr int kMaxPardoned = 10;  // In time slices.
  constexpr int kUsePerPardon = 20;
  const Clock::duration excess = used > 2 * time_slice ? used - time_slice : Clock::duration();
  const Clock::duration pardon = std::min(excess, kMaxPardoned * time_slice - account->pardoned);
  const Clock::duration charge = used - pardon;
  account->pardoned =
      std::max(account->pardoned + pardon - charge / kUsePerPardon, Clock::duration());
  return charge;
}

// Unlike wall time, it does not grow when other threads take the core.
Clock::duration ThreadCpuTime() {
  timespec time = {};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

class Workers::Arena {
 public:
  // TBB reserves one thread of its limit for the caller. No caller joins here, so the limit is one
  // higher.
  Arena(int threads, Clock::duration time_slice)
      : time_slice_(time_slice),
        parallelism_(tbb::global_control::max_allowed_parallelism, threads + 1),
        arena_(threads, /*reserved_for_masters=*/0) {
    for (int i = 0; i < kSpareThreads; ++i)
      spares_.emplace_back(std::bind_front(&Arena::RunSpare, this));
  }

  void WaitUntilIdle() {
    const MutexLock lock(&mutex_);
    while (unfinished_ > 0) idle_.Wait(&mutex_);
  }

  void Post(Job job) {
    {
      const MutexLock lock(&mutex_);
      if (waiting_.empty()) last_start_ = Clock::now();
      const Clock::duration start = std::max(
          virtual_time_, job.account != nullptr ? job.account->virtual_finish : virtual_time_);
      waiting_.emplace(start, std::move(job));
      ++unfinished_;
      if (!running_since_.empty() && !std::exchange(watching_, true)) spare_wanted_.SignalAll();
    }
    // A TBB task is only a turn on a thread. Which job it runs is decided when it starts.
    arena_.enqueue([this] {
      if (std::optional<Started> started = StartNext()) Run(*std::move(started));
      const MutexLock lock(&mutex_);
      if (--unfinished_ == 0) idle_.SignalAll();
    });
  }

  Clock::duration stalled_for() const {
    const MutexLock lock(&mutex_);
    return waiting_.empty() ? Clock::duration() : Clock::now() - last_start_;
  }

 private:
  using Queue = std::multimap<Clock::duration, Job>;  // By virtual start, then in order of posting.

  struct Started {
    Job job;
    Clock::duration virtual_start;
    std::multiset<Clock::time_point>::iterator since;
  };

  Started Start(Queue::iterator next) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    virtual_time_ = std::max(virtual_time_, waiting_.begin()->first);
    last_start_ = Clock::now();
    Started started = {std::move(next->second), next->first, running_since_.insert(last_start_)};
    waiting_.erase(next);
    if (!waiting_.empty() && !std::exchange(watching_, true)) spare_wanted_.SignalAll();
    return started;
  }

  // There may be none, because a spare thread has taken it.
  std::optional<Started> StartNext() {
    const MutexLock lock(&mutex_);
    if (waiting_.empty()) return std::nullopt;
    return Start(waiting_.begin());
  }

  void Run(Started started) {
    const Clock::duration before = ThreadCpuTime();
    started.job.step();
    const Clock::duration used = ThreadCpuTime() - before;
    {
      const MutexLock lock(&mutex_);
      if (Account* account = started.job.account) {
        const Clock::duration charge = Charge(used, time_slice_, account);
        account->virtual_finish = started.virtual_start + charge;
        account->used += charge;
        account->last_job = charge;
        account->credit =
            std::clamp<Clock::duration>(account->credit + (used > time_slice_ ? -charge : charge),
                                        {}, kMaxCredit * time_slice_);
      }
      running_since_.erase(started.since);
    }
    if (started.job.again && started.job.again()) Post(std::move(started.job));
  }

  // The job for a spare thread, if one with credit is waiting. A job of similar cost that is due
  // earlier goes first. Otherwise, on an overloaded server, the one session that has kept up would
  // keep its credit and the spare threads, while the others' backlog makes their steps too long to
  // earn any.
  Queue::iterator NextForSpare() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    const auto has_credit = [this](const auto& entry) {
      return entry.second.account != nullptr && entry.second.account->credit >= time_slice_;
    };
    const auto is_modest = [this](const auto& entry) {
      const Account* account = entry.second.account;
      return account != nullptr && account->used >= time_slice_ &&
             account->last_job <= kMaxModestJob * time_slice_;
    };
    const auto credited = std::find_if(waiting_.begin(), waiting_.end(), has_credit);
    return credited == waiting_.end() ? credited
                                      : std::find_if(waiting_.begin(), credited, is_modest);
  }

  // Waits until a job overruns while one of an account with credit is waiting.
  std::optional<Started> StartOnSpare(const std::stop_token& stop) {
    const MutexLock lock(&mutex_);
    while (!stop.stop_requested()) {
      const Clock::time_point now = Clock::now();
      const auto next = NextForSpare();
      const Clock::time_point overruns_at =
          (running_since_.empty() ? now : *running_since_.begin()) + time_slice_;
      if (next != waiting_.end() && now >= overruns_at) {
        ++unfinished_;
        return Start(next);
      }
      watching_ = !waiting_.empty() || !running_since_.empty();
      if (watching_) {
        spare_wanted_.WaitUntil(&mutex_, std::max(overruns_at, now + kSparePatience));
      } else {
        spare_wanted_.Wait(&mutex_);
      }
    }
    return std::nullopt;
  }

  void RunSpare(const std::stop_token& stop) {
    const std::stop_callback wake(stop, [this] {
      const MutexLock lock(&mutex_);
      spare_wanted_.SignalAll();
    });
    tbb::task_arena alone(1);
    while (std::optional<Started> started = StartOnSpare(stop)) {
      alone.execute([&] { Run(*std::move(started)); });
      const MutexLock lock(&mutex_);
      if (--unfinished_ == 0) idle_.SignalAll();
    }
  }

  const Clock::duration time_slice_;
  tbb::global_control parallelism_;
  tbb::task_arena arena_;
  CoreSpreader spreader_{&arena_};
  mutable Mutex mutex_;
  CondVar idle_;
  CondVar spare_wanted_;
  Queue waiting_ ABSL_GUARDED_BY(mutex_);
  std::multiset<Clock::time_point> running_since_ ABSL_GUARDED_BY(mutex_);
  Clock::duration virtual_time_ ABSL_GUARDED_BY(mutex_) = {};
  Clock::time_point last_start_ ABSL_GUARDED_BY(mutex_);
  bool watching_ ABSL_GUARDED_BY(mutex_) = false;  // The spare threads wake by themselves.
  int unfinished_ ABSL_GUARDED_BY(mutex_) = 0;     // TBB tasks, and jobs on spare threads.
  std::vector<std::jthread> spares_;               // Last, since they use the rest.
};

int Workers::CountThreads(int asked) {
  return asked > 0 ? asked : tbb::info::default_concurrency();
}

Workers::Workers(int threads, double time_slice_s)
    : threads_(CountThreads(threads)),
      arena_(std::make_unique<Arena>(threads_, ToDuration(time_slice_s))) {}

Workers::~Workers() { WaitUntilIdle(); }

void Workers::WaitUntilIdle() { arena_->WaitUntilIdle(); }

void Workers::Post(Job job) { arena_->Post(std::move(job)); }

void Workers::Post(std::function<void()> job) { Post(Job{.step = std::move(job)}); }

Clock::duration Workers::stalled_for() const { return arena_->stalled_for(); }

}  // namespace sightline::service_internal
