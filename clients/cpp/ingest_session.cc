#include "clients/cpp/ingest_session.h"

#include <google/protobuf/arena.h>

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

#include "clients/cpp/reconnector.h"
#include "clients/cpp/request_log.h"
#include "engine/core/mutex.h"

namespace sightline::client::internal {
namespace {

using Stream = grpc::ClientReaderWriter<v1::IngestRequest, v1::IngestResponse>;

std::string NewResumeKey() {
  std::string key(16, '\0');
  std::random_device random;
  std::generate(key.begin(), key.end(), [&] { return static_cast<char>(random()); });
  return key;
}

// Three threads share a session. The user's thread adds requests to a RequestLog. The session's
// thread makes one Ingest call after another, and reads their responses. During each call, a writer
// thread sends what the log holds.
class IngestSession final : public VehicleSession {
 public:
  IngestSession(std::shared_ptr<Connection> connection, v1::OpenSession open,
                Client::ResponseHandler handler)
      : connection_(std::move(connection)),
        open_(std::move(open)),
        replay_(open_.mode() == v1::MODE_REPLAY),
        handler_(std::move(handler)) {
    if (connection_->options().reconnect_timeout_s > 0 && open_.resume_key().empty()) {
      open_.set_resume_key(NewResumeKey());
    }
    thread_ = std::jthread(&IngestSession::Run, this);
  }

  ~IngestSession() override { reconnector_.Cancel(); }

  absl::Status AwaitOpening() {
    const MutexLock lock(&mutex_);
    while (!accepted_ && !outcome_) changed_.Wait(&mutex_);
    return accepted_ ? absl::OkStatus() : Failure();
  }

  absl::Status Send(const v1::IngestRequest& request) override {
    return Send(v1::IngestRequest(request));
  }

  absl::Status Send(v1::IngestRequest&& request) override {
    const MutexLock lock(&mutex_);
    while (!outcome_ && log_.full() && !dropping()) changed_.Wait(&mutex_);
    if (outcome_ || finishing_) return Failure();
    if (dropping() && !request.has_paths()) return absl::OkStatus();
    log_.Add(std::make_shared<v1::IngestRequest>(std::move(request)));
    if (dropping()) log_.Rewind();
    changed_.SignalAll();
    return absl::OkStatus();
  }

  absl::Status Finish() override {
    const MutexLock lock(&mutex_);
    if (!std::exchange(finishing_, true)) {
      const auto close = std::make_shared<v1::IngestRequest>();
      close->mutable_close();
      log_.Add(close);
      changed_.SignalAll();
      if (dropping()) reconnector_.Cancel();
    }
    while (!outcome_) changed_.Wait(&mutex_);
    return outcome_.value_or(absl::OkStatus());
  }

  void Cancel() override { reconnector_.Cancel(); }

  bool connected() const override {
    const MutexLock lock(&mutex_);
    return connected_;
  }

 private:
  // A live session drops its data while it has no connection.
  bool dropping() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { return !replay_ && !connected_; }
  absl::Status Failure() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return outcome_ && !outcome_->ok() ? *outcome_
                                       : absl::FailedPreconditionError("the session has ended");
  }

  void Run() {
    absl::Status status = Call();
    while (!status.ok() && WantsAnotherCall() && reconnector_.AwaitRetry(status)) {
      // If the retry is cancelled, the error that ended the previous call is the more useful one.
      if (absl::Status next = Call(); !absl::IsCancelled(next)) status = std::move(next);
    }
    const MutexLock lock(&mutex_);
    outcome_ = handler_status_.ok() ? status : handler_status_;
    changed_.SignalAll();
  }

  bool WantsAnotherCall() const {
    const MutexLock lock(&mutex_);
    return replay_ || !finishing_;
  }

  absl::Status Call() {
    const std::shared_ptr<Connection::Stub> stub = connection_->stub();
    const std::unique_ptr<Stream> stream = stub->Ingest(reconnector_.NewContext(open_.name()));
    v1::IngestRequest opening;
    *opening.mutable_open() = open_;
    opening.set_responses_received(responses_received_);
    stream->Write(opening);

    if (v1::IngestResponse response; stream->Read(&response)) {
      OnOpened(response.opened());
      const std::jthread writer(&IngestSession::WriteRequests, this, stream.get());
      Handle(&response);
      ReadResponses(stream.get());
      // This also ends the writer, which is joined after the lock is released.
      const MutexLock lock(&mutex_);
      connected_ = false;
      changed_.SignalAll();
    }
    bool closed = false;
    {
      const MutexLock lock(&mutex_);
      log_.Rewind();
      closed = closed_;
      changed_.SignalAll();
    }
    const absl::Status status = connection_->OnCallEnded(stream->Finish(), stub);
    if (closed) return absl::OkStatus();
    return status.ok() ? absl::UnavailableError("the server ended the call") : status;
  }

  // A result holds thousands of small messages, so they are allocated in an arena.
  void ReadResponses(Stream* stream) {
    constexpr size_t kUsualResultBytes = 256 << 10;
    const auto block = std::make_unique_for_overwrite<char[]>(kUsualResultBytes);
    for (google::protobuf::Arena arena(block.get(), kUsualResultBytes);; arena.Reset()) {
      auto* response = google::protobuf::Arena::CreateMessage<v1::IngestResponse>(&arena);
      if (!stream->Read(response)) return;
      Handle(response);
    }
  }

  void OnOpened(const v1::SessionOpened& opened) {
    open_.set_resuming(true);
    if (!opened.resumed()) responses_received_ = 0;
    if (!replay_) partial_result_.Clear();
    {
      const MutexLock lock(&mutex_);
      log_.Acknowledge(opened.requests());
      accepted_ = connected_ = true;
      changed_.SignalAll();
    }
    reconnector_.OnConnected();
  }

  void Handle(v1::IngestResponse* response) {
    if (response->has_result() || response->has_closed()) ++responses_received_;
    if (response->has_acknowledgement()) {
      const MutexLock lock(&mutex_);
      log_.Acknowledge(response->acknowledgement().requests());
      changed_.SignalAll();
    }
    if (response->has_closed()) {
      const MutexLock lock(&mutex_);
      closed_ = true;
      changed_.SignalAll();
    }
    if (!handler_status_.ok() || !JoinParts(response, &partial_result_)) return;
    handler_status_ = handler_(*response);
    if (!handler_status_.ok()) reconnector_.Cancel();
  }

  void WriteRequests(Stream* stream) {
    while (true) {
      RequestLog::Request request;
      grpc::WriteOptions options;
      {
        const MutexLock lock(&mutex_);
        while (connected_ && !closed_ && !log_.HasUnwritten()) changed_.Wait(&mutex_);
        if (!connected_) return;
        if (closed_) break;
        request = log_.TakeUnwritten();
        request->set_responses_received(responses_received_);
        // A pose is small, so it is buffered and sent together with the next request.
        if (request->has_poses() && log_.HasUnwritten()) options.set_buffer_hint();
        changed_.SignalAll();
      }
      if (!stream->Write(*request, options)) return;
    }
    v1::IngestRequest receipt;
    receipt.set_responses_received(responses_received_);
    stream->WriteLast(receipt, {});
  }

  const std::shared_ptr<Connection> connection_;
  v1::OpenSession open_;
  const bool replay_;
  const Client::ResponseHandler handler_;
  Reconnector reconnector_{connection_.get()};
  std::atomic<uint64_t> responses_received_ = 0;

  // Only the session's thread uses these.
  v1::ScanResult partial_result_;
  absl::Status handler_status_;

  mutable Mutex mutex_;
  CondVar changed_;
  RequestLog log_ ABSL_GUARDED_BY(mutex_){replay_};
  bool accepted_ ABSL_GUARDED_BY(mutex_) = false;  // The server has answered `open` at least once.
  bool connected_ ABSL_GUARDED_BY(mutex_) = false;
  bool finishing_ ABSL_GUARDED_BY(mutex_) = false;               // Finish was called.
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;                  // The server has sent `closed`.
  std::optional<absl::Status> outcome_ ABSL_GUARDED_BY(mutex_);  // Set when the session is over.

  std::jthread thread_;  // Last, since it uses the rest.
};

}  // namespace

absl::StatusOr<std::unique_ptr<VehicleSession>> OpenIngestSession(
    std::shared_ptr<Connection> connection, const v1::OpenSession& open,
    Client::ResponseHandler handler) {
  auto session = std::make_unique<IngestSession>(std::move(connection), open, std::move(handler));
  if (absl::Status status = session->AwaitOpening(); !status.ok()) return status;
  return session;
}

}  // namespace sightline::client::internal
