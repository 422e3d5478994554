#ifndef SIGHTLINE_SERVICE_PUBLISH_DIRECTORY_H_
#define SIGHTLINE_SERVICE_PUBLISH_DIRECTORY_H_

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/mutex.h"
#include "engine/core/time.h"
#include "service/ops/metrics.h"
#include "service/ops/server_options.h"
#include "service/publish/feed.h"

namespace sightline::v1 {
class ListSessionsResponse;
class Session;
}  // namespace sightline::v1

namespace sightline::service_internal {

// The registry of sessions and their subscribers, by session name. A subscriber may register before
// its session opens. Also remembers the sessions that ended most recently. Thread-safe.
class Directory {
 public:
  explicit Directory(const Limits& limits) : limits_(limits) {}

  // A session calls Open once. If that succeeds, it calls Update until its state is ENDED, and no
  // other session of that name may open meanwhile. Subscribers are told of each change of state.
  absl::Status Open(const v1::Session& session);
  void Update(const v1::Session& session);

  // Adds a subscriber, and sends it the session's current state.
  absl::Status Subscribe(const std::string& name, std::shared_ptr<Feed> feed);
  void Unsubscribe(const std::string& name, const std::shared_ptr<Feed>& feed);
  std::vector<std::shared_ptr<Feed>> Subscribers(const std::string& name) const;
  // Ends every subscription once its queued responses are written.
  void CloseSubscriptions(const absl::Status& status);

  absl::Status Get(const std::string& name, v1::Session* session) const;
  // One page of the visible sessions whose names come after `after`.
  void List(const std::string& after, const std::function<bool(const std::string&)>& visible,
            v1::ListSessionsResponse* list) const;
  // Counts sessions and subscribers, and describes the `max_shown` oldest open sessions.
  ServerSnapshot TakeSnapshot(int max_shown) const;

 private:
  struct Entry {
    std::shared_ptr<const v1::Session> session;  // Null if there are only subscribers.
    Clock::time_point opened;
    Clock::time_point last_result;
    TimeNs result_period = 0;  // Between the times of the last two results.
    std::vector<std::shared_ptr<Feed>> subscribers;
  };

  static bool IsOpen(const Entry& entry);
  // A session judges its sensors when it gives a result. So a live one that gives none has no
  // sensor left whose scans come and can be used.
  static bool AreAllSensorsSilent(const Entry& entry);
  static void Describe(const Entry& entry, v1::Session* session);
  void RememberEnded(const std::string& name) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void EraseIfUnused(const std::string& name) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const Limits limits_;
  mutable Mutex mutex_;
  std::map<std::string, Entry> entries_ ABSL_GUARDED_BY(mutex_);
  std::deque<std::string> ended_ ABSL_GUARDED_BY(mutex_);  // Oldest first.
  int open_sessions_ ABSL_GUARDED_BY(mutex_) = 0;
  int subscribers_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_DIRECTORY_H_
