#include "service/perception_service.h"

#include <string>
#include <utility>

#include "service/feed.h"
#include "service/from_proto.h"
#include "service/ingest_driver.h"
#include "sightline/v1/perception.grpc.pb.h"

// The streaming calls are raw, that is in bytes, because their results are already encoded.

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

// A reactor that an Outbox can write to.
template <typename Reactor>
class StreamReactor : public Reactor, public Stream {
 public:
  void Send(std::string message) final {
    auto* owner = new std::string(std::move(message));
    const grpc::Slice slice(
        owner->data(), owner->size(), [](void* text) { delete static_cast<std::string*>(text); },
        owner);
    response_ = ByteBuffer(&slice, 1);
    this->StartWrite(&response_);
  }

  void End(const absl::Status& status) final { this->Finish(ToGrpc(status)); }

 private:
  ByteBuffer response_;
};

class IngestReactor final : public StreamReactor<grpc::ServerBidiReactor<ByteBuffer, ByteBuffer>> {
 public:
  IngestReactor(const grpc::CallbackServerContext* context, Backend* backend)
      : context_(context),
        driver_(std::make_shared<IngestDriver>(
            this, [this] { StartRead(&request_); }, backend)) {
    StartRead(&request_);
  }

  void OnReadDone(bool ok) override {
    if (!ok) return context_->IsCancelled() ? driver_->OnCancelled() : driver_->OnEndOfRequests();
    Request request = {std::make_shared<v1::IngestRequest>(), request_.Length(), Clock::now()};
    // The session answers an empty request with a warning.
    if (!Parse(&request_, request.message.get())) request.message->Clear();
    driver_->OnRequest(std::move(request));
  }

  void OnWriteDone(bool ok) override {
    if (!ok) driver_->OnCancelled();
    driver_->OnWritten();
  }

  void OnCancel() override { driver_->OnCancelled(); }
  void OnDone() override { delete this; }

 private:
  const grpc::CallbackServerContext* context_;
  ByteBuffer request_;
  std::shared_ptr<IngestDriver> driver_;
};

class SubscribeReactor final : public StreamReactor<grpc::ServerWriteReactor<ByteBuffer>> {
 public:
  SubscribeReactor(ByteBuffer request, Backend* backend) : backend_(backend) {
    if (absl::Status status = Subscribe(&request); !status.ok()) outbox_->Close(std::move(status));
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
  absl::Status Subscribe(ByteBuffer* bytes) {
    v1::SubscribeRequest request;
    if (!Parse(bytes, &request)) return absl::InvalidArgumentError("the request is malformed");
    session_name_ = request.session();
    if (absl::Status status = ValidateName("session", session_name_); !status.ok()) return status;
    const absl::StatusOr<Selection> selection = ReadSelection(request.results());
    if (!selection.ok()) return selection.status();
    if (!selection->topics.any()) return absl::InvalidArgumentError("results.topics is empty");

    feed_ =
        std::make_shared<Feed>(*selection, Feed::Delivery::kNewest, outbox_, &backend_->metrics);
    absl::Status status = backend_->directory.Subscribe(session_name_, feed_);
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
  explicit PerceptionService(Backend* backend) : backend_(backend) {}

  grpc::ServerBidiReactor<ByteBuffer, ByteBuffer>* Ingest(
      grpc::CallbackServerContext* context) override {
    return new IngestReactor(context, backend_);
  }

  grpc::ServerWriteReactor<ByteBuffer>* Subscribe(grpc::CallbackServerContext* /*context*/,
                                                  const ByteBuffer* request) override {
    return new SubscribeReactor(*request, backend_);
  }

  grpc::ServerUnaryReactor* ListSessions(grpc::CallbackServerContext* context,
                                         const v1::ListSessionsRequest* /*request*/,
                                         v1::ListSessionsResponse* response) override {
    backend_->directory.List(response);
    return Answer(context, absl::OkStatus());
  }

  grpc::ServerUnaryReactor* GetSession(grpc::CallbackServerContext* context,
                                       const v1::GetSessionRequest* request,
                                       v1::Session* response) override {
    absl::Status status = ValidateName("name", request->name());
    if (status.ok()) status = backend_->directory.Get(request->name(), response);
    return Answer(context, status);
  }

 private:
  static grpc::ServerUnaryReactor* Answer(grpc::CallbackServerContext* context,
                                          const absl::Status& status) {
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    reactor->Finish(ToGrpc(status));
    return reactor;
  }

  Backend* backend_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakePerceptionService(Backend* backend) {
  return std::make_unique<PerceptionService>(backend);
}

}  // namespace sightline::service_internal
