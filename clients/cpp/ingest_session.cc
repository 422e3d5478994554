#include "clients/cpp/ingest_session.h"

#include <google/protobuf/arena.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <thread>
#include <utility>

#include "clients/cpp/live_queue.h"
#include "clients/cpp/mailbox.h"
#include "clients/cpp/reconnector.h"
#include "clients/cpp/request_compressor.h"
#include "clients/cpp/request_log.h"
#include "clients/cpp/uplink_meter.h"
#include "engine/core/mutex.h"
#include "net/compression/packet_codec.h"

namespace sightline::client::internal {
namespace {

using Stream = grpc::ClientReaderWriter<v1::IngestRequest, v1::IngestResponse>;

std::string NewResumeKey() {
  std::string key(16, '\0');
  std::random_device random;
  std::generate(key.begin(), key.end(), [&] { return static_cast<char>(random()); });
  return key;
}

int64_t SystemTimeNs() {
  return std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
}

// The user's thread adds requests to a RequestLog in a replay, and to a LiveQueue otherwise. The
// session's thread makes one Ingest call after another, and reads their responses. During each
// call, a writer thread compresses and sends the requests.
//
// A replay's handler runs on the session's thread, so that it slows the server. A live session must
// read its echoes in time, so its handler runs on a further thread, behind a Mailbox.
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
    if (open_.compression() == v1::COMPRESSION_UNSPECIFIED && !replay_ &&
        !connection_->is_in_process()) {
      open_.set_compression(v1::COMPRESSION_LOSSLESS);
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
    while (!outcome_ && log_.full()) changed_.Wait(&mutex_);
    if (outcome_ || finishing_) return Failure();
    Enqueue(std::move(request));
    return absl::OkStatus();
  }

  absl::Status Finish() override {
    const MutexLock lock(&mutex_);
    if (!std::exchange(finishing_, true)) {
      v1::IngestRequest close;
      close.mutable_close();
      Enqueue(std::move(close));
      if (!replay_ && !connected_) reconnector_.Cancel();
    }
    while (!outcome_) changed_.Wait(&mutex_);
    return outcome_.value_or(absl::OkStatus());
  }

  void Cancel() override { reconnector_.Cancel(); }

  bool connected() const override {
    const MutexLock lock(&mutex_);
    return connected_;
  }

  Losses losses() const override {
    const MutexLock lock(&mutex_);
    return live_.losses();
  }

 private:
  struct NextWrite {
    std::shared_ptr<v1::IngestRequest> request;  // Null once the call or the session has ended.
    std::optional<int64_t> measured_ns;
    std::map<uint32_t, v1::PacketFormat> new_formats;  // By sensor.
    grpc::WriteOptions options;
  };

  void Enqueue(v1::IngestRequest request) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (replay_) {
      log_.Add(std::make_shared<v1::IngestRequest>(std::move(request)));
    } else {
      live_.Add(std::move(request), SteadyClock::now(), SystemTimeNs());
    }
    writable_.Signal();
  }
  absl::Status Failure() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return outcome_ && !outcome_->ok() ? *outcome_
                                       : absl::FailedPreconditionError("the session has ended");
  }

  void Run() {
    std::jthread live_handler;
    if (!replay_) live_handler = std::jthread(&IngestSession::HandleMail, this);
    absl::Status status = Call();
    while (!status.ok() && WantsAnotherCall() && reconnector_.AwaitRetry(status)) {
      // If the retry is cancelled, the error that ended the previous call is the more useful one.
      if (absl::Status next = Call(); !absl::IsCancelled(next)) status = std::move(next);
    }
    {
      const MutexLock lock(&mutex_);
      calls_over_ = true;
      mail_.SignalAll();
    }
    live_handler = {};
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
    opening.mutable_probe()->set_sent_ns(Nanoseconds(SteadyClock::now()));
    stream->Write(opening);

    if (v1::IngestResponse response; stream->Read(&response)) {
      OnOpened(response.opened());
      const std::jthread writer(&IngestSession::WriteRequests, this, stream.get(),
                                response.opened().compression());
      Handle(&response);
      ReadResponses(stream.get());
      // This also ends the writer, which is joined after the lock is released.
      const MutexLock lock(&mutex_);
      connected_ = false;
      writable_.Signal();
    }
    bool closed = false;
    {
      const MutexLock lock(&mutex_);
      log_.Rewind();
      if (!closed_) live_.OnDisconnected();  // Otherwise the server has every scan.
      closed = closed_;
    }
    const absl::Status status =
        connection_->OnCallEnded(stream->Finish(), stub, reconnector_.cancelled());
    if (closed) return absl::OkStatus();
    return status.ok() ? absl::UnavailableError("the server ended the call") : status;
  }

  // A result holds thousands of small messages. A replay does not keep its responses, so it
  // allocates them in an arena.
  void ReadResponses(Stream* stream) {
    if (!replay_) {
      for (v1::IngestResponse response; stream->Read(&response);) Handle(&response);
      return;
    }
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
      live_.OnOpened(opened, SteadyClock::now());
      meter_.reset();
      if (opened.has_echo() && !replay_) meter_.emplace(opened.echo(), SteadyClock::now());
      new_formats_.clear();
      TakeFormat(opened.packet_format());
      for (const v1::PacketFormat& format : opened.other_packet_formats()) TakeFormat(format);
      accepted_ = connected_ = true;
      changed_.SignalAll();
    }
    reconnector_.OnConnected();
  }

  void TakeFormat(const v1::PacketFormat& format) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (format.sensor() >= open_.sensors_size() || !net_internal::IsValid(format)) return;
    live_.SetFormat(format);
    new_formats_[format.sensor()] = format;
  }

  void Handle(v1::IngestResponse* response) {
    if (response->has_result() || response->has_closed()) ++responses_received_;
    if (!JoinParts(response, &partial_result_)) return;
    {
      const MutexLock lock(&mutex_);
      Account(*response);
      if (response->has_echo() || response->has_packet_format()) return;
      if (!replay_) {
        while (mailbox_.full()) mail_.Wait(&mutex_);
        mailbox_.Push(std::move(*response), meter_ ? meter_->clock() : ServerClock(),
                      SteadyClock::now());
        mail_.SignalAll();
        return;
      }
    }
    CallHandler(*response);
  }

  void Account(const v1::IngestResponse& response) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (response.has_acknowledgement()) {
      log_.Acknowledge(response.acknowledgement().requests());
      live_.Acknowledge(response.acknowledgement().requests());
      changed_.SignalAll();
    }
    if (response.has_packet_format()) TakeFormat(response.packet_format());
    if (meter_ && response.has_echo()) meter_->OnEcho(response.echo(), SteadyClock::now());
    if (meter_ && response.has_result()) meter_->OnResult();
    closed_ = closed_ || response.has_closed();
    if (closed_ || (meter_ && (response.has_result() || live_.has_waiting_scan())))
      writable_.Signal();
  }

  void HandleMail() {
    while (true) {
      v1::IngestResponse response;
      {
        const MutexLock lock(&mutex_);
        while (mailbox_.empty() && !calls_over_) mail_.Wait(&mutex_);
        if (mailbox_.empty()) return;
        response = mailbox_.Pop(SteadyClock::now());
        mail_.SignalAll();
      }
      CallHandler(response);
    }
  }

  void CallHandler(const v1::IngestResponse& response) {
    if (!handler_status_.ok()) return;
    handler_status_ = handler_(response);
    if (!handler_status_.ok()) reconnector_.Cancel();
  }

  void WriteRequests(Stream* stream, v1::Compression compression) {
    RequestCompressor compressor(compression);
    size_t written_bytes = 0;
    for (NextWrite next; (next = AwaitWrite(written_bytes)).request != nullptr;) {
      for (const auto& [sensor, format] : next.new_formats) compressor.SetFormat(format);
      v1::IngestRequest* request = compressor.Compress(next.request.get());
      if (!request->has_probe()) request->set_responses_received(responses_received_);
      if (next.measured_ns) request->set_measured_ns(*next.measured_ns);
      if (!stream->Write(*request, next.options)) return;
      written_bytes = request->has_probe() ? 0 : request->GetCachedSize();
    }
    if (const MutexLock lock(&mutex_); !connected_) return;
    v1::IngestRequest receipt;
    receipt.set_responses_received(responses_received_);
    stream->WriteLast(receipt, {});
  }

  // `written_bytes` are those of the write before.
  NextWrite AwaitWrite(size_t written_bytes) {
    const MutexLock lock(&mutex_);
    if (meter_) meter_->OnWritten(written_bytes);
    NextWrite next;
    while (connected_ && !closed_) {
      const SteadyClock::time_point now = SteadyClock::now();
      if (replay_ ? TakeFromLog(&next) : TakeLive(now, &next)) break;
      if (meter_) {
        writable_.WaitUntil(&mutex_, meter_->ProbeDue(live_.has_waiting_scan(), now));
      } else {
        writable_.Wait(&mutex_);
      }
    }
    next.new_formats = std::exchange(new_formats_, {});
    return next;
  }

  bool TakeFromLog(NextWrite* next) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (!log_.HasUnwritten()) return false;
    next->request = log_.TakeUnwritten();
    // A pose is small, so it is buffered and sent together with the next request.
    if (next->request->has_poses() && log_.HasUnwritten()) next->options.set_buffer_hint();
    return true;
  }

  bool TakeLive(SteadyClock::time_point now, NextWrite* next)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    const bool has_room = !meter_ || meter_->HasRoom(live_.congested(), now);
    if (meter_ && meter_->ProbeDue(!has_room && live_.has_waiting_scan(), now) <= now) {
      next->request = std::make_shared<v1::IngestRequest>();
      *next->request->mutable_probe() = meter_->Probe(now);
      return true;
    }
    std::optional<LiveQueue::Outgoing> outgoing = live_.Take(has_room, now);
    if (!outgoing) return false;
    next->request = std::move(outgoing->request);
    if (meter_ && outgoing->measured)
      next->measured_ns = meter_->clock().ToServer(*outgoing->measured);
    return true;
  }

  const std::shared_ptr<Connection> connection_;
  v1::OpenSession open_;
  const bool replay_;
  const Client::ResponseHandler handler_;
  Reconnector reconnector_{connection_.get()};
  std::atomic<uint64_t> responses_received_ = 0;

  v1::ScanResult partial_result_;  // Of the session's thread.
  absl::Status handler_status_;    // Of the thread that calls the handler, until that has ended.

  mutable Mutex mutex_;
  CondVar changed_;  // For the user's threads.
  CondVar writable_;
  CondVar mail_;
  RequestLog log_ ABSL_GUARDED_BY(mutex_);
  LiveQueue live_ ABSL_GUARDED_BY(mutex_){connection_->options().max_scan_wait_s};
  std::optional<UplinkMeter> meter_ ABSL_GUARDED_BY(mutex_);  // Of a live call whose server echoes.
  std::map<uint32_t, v1::PacketFormat> new_formats_
      ABSL_GUARDED_BY(mutex_);  // For the writer to take.
  Mailbox<v1::IngestResponse> mailbox_ ABSL_GUARDED_BY(mutex_);
  bool calls_over_ ABSL_GUARDED_BY(mutex_) = false;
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
