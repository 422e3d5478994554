#ifndef SIGHTLINE_SERVICE_INGEST_DRIVER_H_
#define SIGHTLINE_SERVICE_INGEST_DRIVER_H_

#include <atomic>
#include <functional>
#include <memory>

#include "service/backend.h"
#include "service/inbox.h"
#include "service/outbox.h"

namespace sightline::service_internal {

class Session;

// Runs one Ingest call on the shared workers. Events from gRPC only leave a note and wake it; the
// session then works in steps of at most one scan, and queues behind all other sessions after each.
class IngestDriver : public std::enable_shared_from_this<IngestDriver> {
 public:
  // Neither `stream` nor `read_next` is used once the stream has been ended.
  IngestDriver(Stream* stream, std::function<void()> read_next, Backend* backend);
  ~IngestDriver();

  // Thread-safe, and none blocks.
  void OnRequest(Request request);
  void OnEndOfRequests();
  void OnWritten();
  void OnCancelled();

 private:
  void Wake();
  void PostRun();
  void Run();
  // Both return whether there is more to do without a further event.
  bool Step();
  bool StepSession();
  void OpenSession();
  void End(const absl::Status& status);

  Backend* const backend_;
  Inbox inbox_;
  const std::shared_ptr<Outbox> outbox_;
  std::atomic<bool> cancelled_ = false;
  // Events that no step has seen yet. A step is posted or running exactly while this is not 0.
  std::atomic<int64_t> wakes_ = 0;

  // Only steps use these.
  std::unique_ptr<Session> session_;
  bool input_ended_ = false;
  bool ended_ = false;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_INGEST_DRIVER_H_
