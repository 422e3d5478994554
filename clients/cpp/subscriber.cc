#include "clients/cpp/subscriber.h"

#include <chrono>
#include <cstdint>
#include <memory>
#include <thread>
#include <utility>

#include "clients/cpp/connection.h"
#include "clients/cpp/mailbox.h"
#include "clients/cpp/path_ledger.h"
#include "clients/cpp/reconnector.h"

namespace sightline::client::internal {
namespace {

constexpr char kServerTakesNoPaths[] = "the server is too old to take a subscriber's paths";

// A thread of its own makes one call after another, and reads their responses into a Mailbox. It
// answers each live result with a probe, which lets the server send the next. A second thread
// writes paths, and starts only with the first call of SetPaths.
class Subscriber final : public Subscription {
 public:
  Subscriber(std::shared_ptr<Connection> connection, v1::SubscribeRequest request)
      : connection_(std::move(connection)),
        request_(std::move(request)),
        paths_(&request_),
        thread_(&Subscriber::Run, this) {}

  ~Subscriber() override { Cancel(); }

  absl::StatusOr<v1::SubscribeResponse> Next() override {
    const MutexLock lock(&mutex_);
    while (mailbox_.empty() && error_.ok()) changed_.Wait(&mutex_);
    if (mailbox_.empty()) return error_;
    changed_.SignalAll();
    return mailbox_.Pop(SteadyClock::now());
  }

  void Cancel() override {
    reconnector_.Cancel();
    const MutexLock lock(&mutex_);
    mailbox_ = {};
    error_ = absl::CancelledError("the subscription was cancelled");
    changed_.SignalAll();
  }

  absl::StatusOr<uint64_t> SetPaths(const v1::PlannerPaths& paths) override {
    const MutexLock lock(&mutex_);
    if (!error_.ok()) return error_;
    if (!path_writer_.joinable()) path_writer_ = std::jthread(&Subscriber::WritePaths, this);
    changed_.SignalAll();
    return paths_.Add(paths);
  }

 private:
  using FollowStream = grpc::ClientReaderWriter<v1::FollowRequest, v1::SubscribeResponse>;
  // What the server of the present call does with paths. Its first `state` tells.
  enum class PathSupport : uint8_t { kUnknown, kTakes, kIgnores };

  void Run() {
    absl::Status status;
    do {
      const std::shared_ptr<Connection::Stub> stub = connection_->stub();
      grpc::Status ending = Follow(*stub);
      // The server is of a release before Follow.
      if (ending.error_code() == grpc::StatusCode::UNIMPLEMENTED) ending = Subscribe(*stub);
      status = connection_->OnCallEnded(ending, stub, reconnector_.cancelled());
      if (status.ok()) status = absl::UnavailableError("the server ended the subscription");
    } while (reconnector_.AwaitRetry(status) && !reconnector_.cancelled());
    const MutexLock lock(&mutex_);
    error_.Update(status);
    changed_.SignalAll();
  }

  grpc::Status Follow(Connection::Stub& stub) {
    // The link's usual delay does not hold results back, but a queue on it does.
    constexpr std::chrono::milliseconds kMaxQueueing{30};
    const auto stream = stub.Follow(reconnector_.NewContext(request_.session()));
    ServerClock clock;
    v1::FollowRequest request;
    *request.mutable_subscribe() = BeginCall(stream.get());
    v1::Probe& probe = *request.mutable_probe();
    const auto send_probe = [&] {
      probe.set_sent_ns(Nanoseconds(SteadyClock::now()));
      probe.set_max_in_flight_ns(Nanoseconds(clock.round_trip() + kMaxQueueing));
      const MutexLock lock(&write_mutex_);
      stream->Write(request);
      request.clear_subscribe();
    };
    send_probe();
    v1::ScanResult partial;
    for (v1::SubscribeResponse response; stream->Read(&response);) {
      if (response.has_echo()) {
        const bool is_first = !clock.known();
        clock.Add(response.echo(), SteadyClock::now());
        if (is_first) send_probe();  // The first one's delay included setting up the connection.
        continue;
      }
      if (!JoinParts(&response, &partial)) continue;
      const bool is_result = response.has_result();
      Deliver(std::move(response), clock);
      if (!is_result) continue;
      probe.set_results_received(probe.results_received() + 1);
      send_probe();
    }
    EndCall();
    return stream->Finish();
  }

  grpc::Status Subscribe(Connection::Stub& stub) {
    const auto stream =
        stub.Subscribe(reconnector_.NewContext(request_.session()), BeginCall(nullptr));
    v1::ScanResult partial;
    for (v1::SubscribeResponse response; stream->Read(&response);) {
      if (JoinParts(&response, &partial)) Deliver(std::move(response), ServerClock());
    }
    EndCall();
    return stream->Finish();
  }

  // Returns the call's request. `stream` is null for a call that cannot be written to.
  v1::SubscribeRequest BeginCall(FollowStream* stream) {
    const MutexLock write_lock(&write_mutex_);
    const MutexLock lock(&mutex_);
    stream_ = stream;
    v1::SubscribeRequest request = request_;
    paths_.BeginCall(&request);
    return request;
  }

  void EndCall() {
    const MutexLock write_lock(&write_mutex_);
    const MutexLock lock(&mutex_);
    stream_ = nullptr;
    path_support_ = PathSupport::kUnknown;
  }

  void Deliver(v1::SubscribeResponse response, const ServerClock& clock) {
    reconnector_.OnConnected();
    const MutexLock lock(&mutex_);
    while (mailbox_.full()) changed_.Wait(&mutex_);
    if (response.has_state()) NotePathSupport(response.takes_paths());
    if (response.has_paths_reply()) paths_.OnReply(response.paths_reply());
    if (error_.ok()) mailbox_.Push(std::move(response), clock, SteadyClock::now());
    changed_.SignalAll();
  }

  void NotePathSupport(bool takes_paths) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    path_support_ = takes_paths ? PathSupport::kTakes : PathSupport::kIgnores;
    if (takes_paths || !paths_.has_accepted_paths()) return;
    // Its corridors would follow other paths than those that the program relies on.
    error_.Update(absl::UnimplementedError(kServerTakesNoPaths));
    reconnector_.Cancel();
  }

  bool PathsAreDue() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return path_support_ != PathSupport::kUnknown && paths_.HasUnsent() && !mailbox_.full();
  }

  void WritePaths() {
    while (true) {
      {
        const MutexLock lock(&mutex_);
        while (error_.ok() && !PathsAreDue()) changed_.Wait(&mutex_);
        if (!error_.ok()) return;
      }
      const MutexLock write_lock(&write_mutex_);
      v1::FollowRequest request;
      if (const MutexLock lock(&mutex_); error_.ok() && PathsAreDue()) {
        const v1::PlannerPaths& paths = paths_.TakeUnsent();
        if (path_support_ == PathSupport::kTakes && stream_ != nullptr) {
          *request.mutable_paths() = paths;
        } else {
          RefuseForOldServer(paths.id());
        }
      }
      if (request.has_paths()) stream_->Write(request);
    }
  }

  void RefuseForOldServer(uint64_t id) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    v1::SubscribeResponse response;
    response.mutable_paths_reply()->set_id(id);
    response.mutable_paths_reply()->set_error(kServerTakesNoPaths);
    paths_.OnReply(response.paths_reply());
    mailbox_.Push(std::move(response), ServerClock(), SteadyClock::now());
    changed_.SignalAll();
  }

  const std::shared_ptr<Connection> connection_;
  v1::SubscribeRequest request_;  // Without its paths.
  Reconnector reconnector_{connection_.get()};

  Mutex write_mutex_;  // Held during a write, which may block. Lock it before mutex_.
  FollowStream* stream_ ABSL_GUARDED_BY(write_mutex_) = nullptr;

  Mutex mutex_;
  CondVar changed_;
  Mailbox<v1::SubscribeResponse> mailbox_ ABSL_GUARDED_BY(mutex_);
  absl::Status error_ ABSL_GUARDED_BY(mutex_);
  PathLedger paths_ ABSL_GUARDED_BY(mutex_);
  PathSupport path_support_ ABSL_GUARDED_BY(mutex_) = PathSupport::kUnknown;
  // Last, since they use the rest.
  std::jthread path_writer_ ABSL_GUARDED_BY(mutex_);
  std::jthread thread_;
};

}  // namespace

std::unique_ptr<Subscription> MakeSubscriber(std::shared_ptr<Connection> connection,
                                             const v1::SubscribeRequest& request) {
  return std::make_unique<Subscriber>(std::move(connection), request);
}

}  // namespace sightline::client::internal
