#include "service/rpc/perception_service.h"

#include <string>
#include <utility>

#include "service/publish/feed.h"
#include "service/session/from_proto.h"
#include "service/session/ingest_call.h"
#include "sightline/v1/perception.grpc.pb.h"

// The streaming calls use gRPC's raw byte interface, because their results are already encoded.

namespace sightline::service_internal {
namespace {

using grpc::ByteBuffer;

// A status travels in a header, and clients refuse long ones.
constexpr size_t kMaxStatusMessageBytes = 1024;

grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string{status.message().substr(0, kMaxStatusMessageBytes)}};
}

// Empties `bytes`.
template <typename Message>
bool Parse(ByteBuffer* bytes, Message* message) {
  return grpc::SerializationTraits<Message>::Deserialize(bytes, message).ok();
}

// Authenticates the caller, and checks that its token has `right`. While the server is draining,
// only listing is allowed.
absl::StatusOr<Caller> Identify(const grpc::CallbackServerContext& context, Right right,
                                const Backend& backend) {
  if (backend.draining && right != Right::kList) return ShuttingDown();
  const auto& headers = context.client_metadata();
  const auto header = headers.find("authorization");
  absl::StatusOr<Caller> caller = backend.access.Authenticate(
      header == headers.end() ? ""
                              : std::string_view(header->second.data(), header->second.size()));
  if (!caller.ok()) return caller;
  if (absl::Status status = caller->Check(right); !status.ok()) return status;
  return caller;
}

absl::Status Authorise(const grpc::CallbackServerContext& context, Right right, const char* field,
                       const std::string& session, const Backend& backend) {
  const absl::StatusOr<Caller> caller = Identify(context, right, backend);
  if (!caller.ok()) return caller.status();
  const absl::Status status = ValidateName(field, session, backend.options.limits);
  return status.ok() ? caller->Check(right, session) : status;
}

// A reactor that an Outbox can write to.
template <typename Reactor>
class StreamReactor : public Reactor, public Stream {
 public:
  explicit StreamReactor(Metrics* metrics) : metrics_(metrics) {}

  void Send(std::string message) final {
    metrics_->CountSentBytes(message.size());
    auto* owner = new std::string(std::move(message));
    const grpc::Slice slice(
        owner->data(), owner->size(), [](void* text) { delete static_cast<std::string*>(text); },
        owner);
    response_ = ByteBuffer(&slice, 1);
    this->StartWrite(&response_);
  }

  void End(const absl::Status& status) final { this->Finish(ToGrpc(status)); }

 protected:
  Metrics& metrics() const { return *metrics_; }

 private:
  Metrics* metrics_;
  ByteBuffer response_;
};

class IngestReactor final : public StreamReactor<grpc::ServerBidiReactor<ByteBuffer, ByteBuffer>> {
 public:
  IngestReactor(const grpc::CallbackServerContext* context, Backend* backend,
                Dispatcher* dispatcher)
      : StreamReactor(&backend->metrics), context_(context) {
    const absl::StatusOr<Caller> caller = Identify(*context, Right::kIngest, *backend);
    call_ = std::make_shared<IngestCall>(
        this, [this] { StartRead(&request_); }, caller.value_or(Caller()), context->peer());
    if (!caller.ok()) {
      backend->RecordRefusal(caller.status(), "", call_->peer());
      call_->End(caller.status());
      return;
    }
    // The read comes first, because the dispatcher may end the call at any time.
    StartRead(&request_);
    dispatcher->Receive(call_);
  }

  void OnReadDone(bool ok) override {
    if (!ok) return context_->IsCancelled() ? call_->OnCancelled() : call_->OnEndOfRequests();
    Request request = {std::make_shared<v1::IngestRequest>(), request_.Length(), Clock::now()};
    metrics().CountReceivedBytes(request.bytes);
    // A malformed request is passed on as an empty one, which the session answers with a warning.
    if (!Parse(&request_, request.message.get())) request.message->Clear();
    call_->OnRequest(std::move(request));
  }

  void OnWriteDone(bool ok) override {
    if (!ok) call_->OnCancelled();
    call_->OnWritten();
  }

  void OnCancel() override { call_->OnCancelled(); }
  void OnDone() override { delete this; }

 private:
  const grpc::CallbackServerContext* context_;
  ByteBuffer request_;
  std::shared_ptr<IngestCall> call_;
};

class SubscribeReactor final : public StreamReactor<grpc::ServerWriteReactor<ByteBuffer>> {
 public:
  SubscribeReactor(const grpc::CallbackServerContext& context, ByteBuffer request, Backend* backend)
      : StreamReactor(&backend->metrics), backend_(backend) {
    absl::Status status = Subscribe(context, &request);
    if (status.ok()) return;
    backend->RecordRefusal(status, session_name_, context.peer());
    outbox_->Close(std::move(status));
  }

  void OnWriteDone(bool ok) override {
    if (!ok) OnCancel();
    outbox_->OnWritten();
  }

  void OnCancel() override {
    outbox_->Discard();
    outbox_->Close(absl::CancelledError("the subscription was cancelled"));
  }

  void OnDone() override {
    if (feed_ != nullptr) backend_->directory.Unsubscribe(session_name_, feed_);
    delete this;
  }

 private:
  absl::Status Subscribe(const grpc::CallbackServerContext& context, ByteBuffer* bytes) {
    v1::SubscribeRequest request;
    if (!Parse(bytes, &request)) return absl::InvalidArgumentError("the request is malformed");
    session_name_ = request.session();
    absl::Status status =
        Authorise(context, Right::kSubscribe, "session", session_name_, *backend_);
    if (!status.ok()) return status;
    const absl::StatusOr<Selection> selection = ReadSelection(request.results());
    if (!selection.ok()) return selection.status();
    if (!selection->topics.any()) return absl::InvalidArgumentError("results.topics is empty");

    feed_ = std::make_shared<Feed>(*selection, outbox_, &backend_->metrics);
    status = backend_->directory.Subscribe(session_name_, feed_);
    if (!status.ok()) feed_ = nullptr;
    return status;
  }

  Backend* backend_;
  std::shared_ptr<Outbox> outbox_ = std::make_shared<Outbox>(this);
  std::string session_name_;
  std::shared_ptr<Feed> feed_;  // Null unless subscribed.
};

using Api = v1::Perception;
using CallbackService = Api::WithRawCallbackMethod_Ingest<Api::WithRawCallbackMethod_Subscribe<
    Api::WithCallbackMethod_ListSessions<Api::WithCallbackMethod_GetSession<Api::Service>>>>;

class PerceptionService final : public CallbackService {
 public:
  PerceptionService(Backend* backend, Dispatcher* dispatcher)
      : backend_(backend), dispatcher_(dispatcher) {}

  grpc::ServerBidiReactor<ByteBuffer, ByteBuffer>* Ingest(
      grpc::CallbackServerContext* context) override {
    return new IngestReactor(context, backend_, dispatcher_);
  }

  grpc::ServerWriteReactor<ByteBuffer>* Subscribe(grpc::CallbackServerContext* context,
                                                  const ByteBuffer* request) override {
    return new SubscribeReactor(*context, *request, backend_);
  }

  grpc::ServerUnaryReactor* ListSessions(grpc::CallbackServerContext* context,
                                         const v1::ListSessionsRequest* request,
                                         v1::ListSessionsResponse* response) override {
    const absl::StatusOr<Caller> caller = Identify(*context, Right::kList, *backend_);
    if (!caller.ok()) return Refuse(context, caller.status(), "");
    backend_->directory.List(
        request->page_token(),
        [&](const std::string& name) { return caller->Check(Right::kList, name).ok(); }, response);
    return Answer(context, absl::OkStatus());
  }

  grpc::ServerUnaryReactor* GetSession(grpc::CallbackServerContext* context,
                                       const v1::GetSessionRequest* request,
                                       v1::Session* response) override {
    const absl::Status status =
        Authorise(*context, Right::kList, "name", request->name(), *backend_);
    if (!status.ok()) return Refuse(context, status, request->name());
    return Answer(context, backend_->directory.Get(request->name(), response));
  }

 private:
  grpc::ServerUnaryReactor* Refuse(grpc::CallbackServerContext* context, const absl::Status& status,
                                   const std::string& session) {
    backend_->RecordRefusal(status, session, context->peer());
    return Answer(context, status);
  }

  static grpc::ServerUnaryReactor* Answer(grpc::CallbackServerContext* context,
                                          const absl::Status& status) {
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    reactor->Finish(ToGrpc(status));
    return reactor;
  }

  Backend* backend_;
  Dispatcher* dispatcher_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakePerceptionService(Backend* backend, Dispatcher* dispatcher) {
  return std::make_unique<PerceptionService>(backend, dispatcher);
}

}  // namespace sightline::service_internal
