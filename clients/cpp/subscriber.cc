#include "clients/cpp/subscriber.h"

#include <chrono>
#include <memory>
#include <thread>
#include <utility>

#include "clients/cpp/connection.h"
#include "clients/cpp/mailbox.h"
#include "clients/cpp/reconnector.h"

namespace sightline::client::internal {
namespace {

// A thread of its own makes one call after another, and reads their responses into a Mailbox. It
// answers each live result with a probe, which lets the server send the next.
class Subscriber final : public Subscription {
 public:
  Subscriber(std::shared_ptr<Connection> connection, v1::SubscribeRequest request)
      : connection_(std::move(connection)),
        request_(std::move(request)),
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

 private:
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
    *request.mutable_subscribe() = request_;
    v1::Probe& probe = *request.mutable_probe();
    const auto send_probe = [&] {
      probe.set_sent_ns(Nanoseconds(SteadyClock::now()));
      probe.set_max_in_flight_ns(Nanoseconds(clock.round_trip() + kMaxQueueing));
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
    return stream->Finish();
  }

  grpc::Status Subscribe(Connection::Stub& stub) {
    const auto stream = stub.Subscribe(reconnector_.NewContext(request_.session()), request_);
    v1::ScanResult partial;
    for (v1::SubscribeResponse response; stream->Read(&response);) {
      if (JoinParts(&response, &partial)) Deliver(std::move(response), ServerClock());
    }
    return stream->Finish();
  }

  void Deliver(v1::SubscribeResponse response, const ServerClock& clock) {
    reconnector_.OnConnected();
    const MutexLock lock(&mutex_);
    while (mailbox_.full()) changed_.Wait(&mutex_);
    if (error_.ok()) mailbox_.Push(std::move(response), clock, SteadyClock::now());
    changed_.SignalAll();
  }

  const std::shared_ptr<Connection> connection_;
  const v1::SubscribeRequest request_;
  Reconnector reconnector_{connection_.get()};

  Mutex mutex_;
  CondVar changed_;
  Mailbox<v1::SubscribeResponse> mailbox_ ABSL_GUARDED_BY(mutex_);
  absl::Status error_ ABSL_GUARDED_BY(mutex_);
  std::jthread thread_;  // Last, since it uses the rest.
};

}  // namespace

std::unique_ptr<Subscription> MakeSubscriber(std::shared_ptr<Connection> connection,
                                             const v1::SubscribeRequest& request) {
  return std::make_unique<Subscriber>(std::move(connection), request);
}

}  // namespace sightline::client::internal
