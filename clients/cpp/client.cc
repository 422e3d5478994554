#include "clients/cpp/client.h"

#include <grpcpp/create_channel.h>

#include <chrono>
#include <optional>
#include <thread>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "sightline/v1/perception.grpc.pb.h"

namespace sightline::client {
namespace {

constexpr std::chrono::seconds kQueryTimeout{30};
// More than the server accepts, and little enough for a header: so it is the server that objects.
constexpr size_t kMaxRoutedNameBytes = 256;

// Lets a proxy keep the calls about one session on one server.
void RouteTo(const std::string& session, grpc::ClientContext* context) {
  std::string encoded;
  for (const char byte : session.substr(0, kMaxRoutedNameBytes)) {
    if (absl::ascii_isalnum(byte) || absl::StrContains("-._~", byte)) {
      encoded += byte;
    } else {
      absl::StrAppendFormat(&encoded, "%%%02X", static_cast<uint8_t>(byte));
    }
  }
  context->AddMetadata("sightline-session", encoded);
}

// Reads one response, with all parts of its result. False at the end of the stream.
template <typename Stream, typename Response>
bool ReadWhole(Stream& stream, Response* response) {
  if (!stream.Read(response)) return false;
  for (Response part; response->result().incomplete();) {
    if (!stream.Read(&part)) return false;
    response->mutable_result()->clear_incomplete();
    response->MergeFrom(part);
  }
  return true;
}

}  // namespace

class Client::Connection {
 public:
  explicit Connection(std::string address) : address_(std::move(address)) {
    grpc::ChannelArguments arguments;
    // A web proxy from the environment would otherwise get even the calls to this machine.
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    // Each client has its own socket, and so its own flow control.
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    // Retrying a stream would keep copies of what was sent.
    arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
    stub_ = v1::Perception::NewStub(
        grpc::CreateCustomChannel(address_, grpc::InsecureChannelCredentials(), arguments));
  }

  v1::Perception::Stub& stub() const { return *stub_; }

  absl::Status ToStatus(const grpc::Status& status) const {
    if (status.error_code() == grpc::StatusCode::UNAVAILABLE) {
      return absl::UnavailableError(
          absl::StrCat("no server answers at ", address_, ": ", status.error_message()));
    }
    return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
  }

 private:
  std::string address_;
  std::unique_ptr<v1::Perception::Stub> stub_;
};

class Client::IngestCall final : public VehicleSession {
 public:
  IngestCall(std::shared_ptr<Connection> connection, ResponseHandler handler)
      : connection_(std::move(connection)), handler_(std::move(handler)) {}

  ~IngestCall() override {
    context_.TryCancel();
    AwaitEnd().IgnoreError();
  }

  absl::Status Open(const v1::OpenSession& open) {
    RouteTo(open.name(), &context_);
    stream_ = connection_->stub().Ingest(&context_);
    v1::IngestRequest request;
    *request.mutable_open() = open;
    v1::IngestResponse opened;
    if (!stream_->Write(request) || !stream_->Read(&opened)) return AwaitFailure();
    reader_ = std::thread([this, opened] { HandleResponses(opened); });
    return absl::OkStatus();
  }

  absl::Status Send(const v1::IngestRequest& request) override {
    return !final_status_ && stream_->Write(request) ? absl::OkStatus() : AwaitFailure();
  }

  absl::Status Finish() override {
    if (!final_status_) stream_->WritesDone();
    return AwaitEnd();
  }

 private:
  void HandleResponses(v1::IngestResponse response) {
    do {
      handler_status_ = handler_(response);
    } while (handler_status_.ok() && ReadWhole(*stream_, &response));
    if (!handler_status_.ok()) context_.TryCancel();
  }

  absl::Status AwaitEnd() {
    if (!final_status_) {
      if (reader_.joinable()) reader_.join();
      const absl::Status status = connection_->ToStatus(stream_->Finish());
      final_status_ = handler_status_.ok() ? status : handler_status_;
    }
    return *final_status_;
  }

  absl::Status AwaitFailure() {
    const absl::Status status = AwaitEnd();
    return status.ok() ? absl::FailedPreconditionError("the session has ended") : status;
  }

  std::shared_ptr<Connection> connection_;
  ResponseHandler handler_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::IngestRequest, v1::IngestResponse>> stream_;
  std::thread reader_;
  absl::Status handler_status_;  // The reader's, until it has been joined.
  std::optional<absl::Status> final_status_;
};

class Client::SubscribeCall final : public Subscription {
 public:
  SubscribeCall(std::shared_ptr<Connection> connection, const v1::SubscribeRequest& request)
      : connection_(std::move(connection)) {
    RouteTo(request.session(), &context_);
    stream_ = connection_->stub().Subscribe(&context_, request);
  }

  ~SubscribeCall() override {
    Cancel();
    while (Next().ok()) {
    }
  }

  absl::StatusOr<v1::SubscribeResponse> Next() override {
    if (!error_.ok()) return error_;
    if (v1::SubscribeResponse response; ReadWhole(*stream_, &response)) return response;
    error_ = connection_->ToStatus(stream_->Finish());
    if (error_.ok()) error_ = absl::UnavailableError("the server ended the subscription");
    return error_;
  }

  void Cancel() override { context_.TryCancel(); }

 private:
  std::shared_ptr<Connection> connection_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReader<v1::SubscribeResponse>> stream_;
  absl::Status error_;
};

Client::Client(const std::string& address) : connection_(std::make_shared<Connection>(address)) {}

absl::StatusOr<std::unique_ptr<VehicleSession>> Client::OpenSession(const v1::OpenSession& open,
                                                                    ResponseHandler handler) const {
  auto call = std::make_unique<IngestCall>(connection_, std::move(handler));
  if (absl::Status status = call->Open(open); !status.ok()) return status;
  return call;
}

std::unique_ptr<Subscription> Client::Subscribe(const v1::SubscribeRequest& request) const {
  return std::make_unique<SubscribeCall>(connection_, request);
}

absl::StatusOr<v1::ListSessionsResponse> Client::ListSessions() const {
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + kQueryTimeout);
  v1::ListSessionsResponse response;
  const grpc::Status status = connection_->stub().ListSessions(&context, {}, &response);
  if (!status.ok()) return connection_->ToStatus(status);
  return response;
}

absl::StatusOr<v1::Session> Client::GetSession(const std::string& name) const {
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + kQueryTimeout);
  RouteTo(name, &context);
  v1::GetSessionRequest request;
  request.set_name(name);
  v1::Session session;
  const grpc::Status status = connection_->stub().GetSession(&context, request, &session);
  if (!status.ok()) return connection_->ToStatus(status);
  return session;
}

}  // namespace sightline::client
