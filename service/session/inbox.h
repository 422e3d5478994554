#ifndef SIGHTLINE_SERVICE_SESSION_INBOX_H_
#define SIGHTLINE_SERVICE_SESSION_INBOX_H_

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <utility>

#include "engine/core/mutex.h"
#include "service/ops/clock.h"

namespace sightline::v1 {
class IngestRequest;
}  // namespace sightline::v1

namespace sightline::service_internal {

// A parsed request, with the memory that it takes once it is expanded, and the time at which it
// arrived.
struct Request {
  std::shared_ptr<v1::IngestRequest> message;
  size_t bytes = 0;
  Clock::time_point arrival;
};

// The bounded queue of requests from gRPC's threads to a session. While it is full it starts no new
// read, so HTTP/2 flow control slows the sender. Thread-safe.
class Inbox {
 public:
  // `read_next` starts one read without blocking. The first read is the caller's to start.
  explicit Inbox(std::function<void()> read_next) : read_next_(std::move(read_next)) {}

  // Each read completes with one of these: a request, or the end of the stream.
  void Push(Request request);
  void PushEnd();
  // Or with a request that needs no worker.
  void Skip();

  std::optional<Request> Pop();
  // Whether the sender has closed its side, and every request was popped.
  bool exhausted() const;
  // Whether the queue is empty and the stream is still open.
  bool idle() const;

  // Ends the stream here. Queued requests can still be popped.
  void StopReading();
  // Drops the queued requests. Once this returns, `read_next` is never called again.
  void Close();

 private:
  void ReadIfThereIsRoom() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  mutable Mutex mutex_;
  std::function<void()> read_next_ ABSL_GUARDED_BY(mutex_);  // Empty once closed.
  std::deque<Request> requests_ ABSL_GUARDED_BY(mutex_);
  size_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  bool reading_ ABSL_GUARDED_BY(mutex_) = true;  // A read is in flight.
  bool ended_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INBOX_H_
