#include "service/rpc/perception_service.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "service/ops/limits.h"
#include "service/publish/echo.h"
#include "service/publish/feed.h"
#include "service/rpc/bounded_parse.h"
#include "service/rpc/raw_service.h"
#include "service/session/from_proto.h"
#include "service/session/ingest_call.h"
#include "sightline/v1/perception.pb.h"

// Every handler checks the caller's token before it reads a request, and the request's size before
// it parses it.

namespace sightline::service_internal {
namespace {

using grpc::ByteBuffer;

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

absl::Status Authorise(const Caller& caller, Right right, const char* field,
                       const std::string& session, const Backend& backend) {
  const absl::Status status = ValidateName(field, session, backend.options.limits);
  return status.ok() ? caller.Check(right, session) : status;
}

// The memory that a vehicle's request will take, once its data is expanded too.
size_t ExpandedBytes(const v1::IngestRequest& request, size_t wire_bytes, int64_t elements) {
  constexpr size_t kBytesPerElement = 64;
  const v1::CompressedPackets& packets = request.compressed_packets();
  return wire_bytes + kBytesPerElement * elements +
         (sizeof(CloudPoint) + (request.compressed_cloud().has_times() ? sizeof(float) : 0)) *
             request.compressed_cloud().points() +
         std::min<uint64_t>(uint64_t{packets.packets()} * packets.packet_bytes(), kMaxInboxBytes);
}

// The most elements of a request. Paths within their own limits always pass.
int MaxElements(const Limits& limits, int beside_paths) {
  return std::max(limits.max_message_elements,
                  limits.max_path_points + 2 * limits.max_paths + beside_paths);
}

// A reactor that an Outbox can write to.
class StreamReactor : public RawReactor, public Stream {
 public:
  StreamReactor(grpc::CallbackServerContext* context, Backend* backend)
      : context_(context), backend_(backend) {}

  void Send(std::string message) final {
    backend_->metrics.CountSentBytes(message.size());
    response_ = ToByteBuffer(std::move(message));
    StartWrite(&response_);
  }
  void End(const absl::Status& status) final { Finish(ToGrpc(status)); }
  void Cancel() final {
    backend_->RecordRefusal(
        absl::ResourceExhaustedError(
            "a subscriber had stopped reading, and limits.max_unsent_bytes was reached"),
        "", context_->peer());
    context_->TryCancel();
  }

 protected:
  const grpc::CallbackServerContext& context() const { return *context_; }
  Backend& backend() const { return *backend_; }
  // Frees the message that has been written.
  void ReleaseResponse() { response_.Clear(); }

 private:
  grpc::CallbackServerContext* context_;
  Backend* backend_;
  ByteBuffer response_;
};

class IngestReactor final : public StreamReactor {
 public:
  IngestReactor(grpc::CallbackServerContext* context, Backend* backend, Dispatcher* dispatcher)
      : StreamReactor(context, backend) {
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
    if (!ok) return context().IsCancelled() ? call_->OnCancelled() : call_->OnEndOfRequests();
    Request request = {std::make_shared<v1::IngestRequest>(), request_.Length(), Clock::now()};
    backend().metrics.CountReceivedBytes(request.bytes);
    const Limits& limits = backend().options.limits;
    const int limit = MaxElements(limits, /*beside_paths=*/1);
    const std::optional<int64_t> elements =
        CountElements(&request_, *v1::IngestRequest::descriptor(), limit);
    if (elements > limit) {
      request_.Clear();
      return call_->OnRefusedRequest(
          absl::InvalidArgumentError(absl::StrCat("a request holds too many packets, poses or "
                                                  "other elements: limits.max_message_elements is ",
                                                  limits.max_message_elements)));
    }
    // A malformed request is passed on as an empty one, which the session answers with a warning.
    if (!elements || !Parse(&request_, request.message.get())) request.message->Clear();
    request_.Clear();
    request.bytes = ExpandedBytes(*request.message, request.bytes, elements.value_or(0));
    call_->OnRequest(std::move(request));
  }

  void OnWriteDone(bool ok) override {
    ReleaseResponse();
    if (!ok) call_->OnCancelled();
    call_->OnWritten();
  }

  void OnCancel() override { call_->OnCancelled(); }
  void OnDone() override { delete this; }

 private:
  ByteBuffer request_;
  std::shared_ptr<IngestCall> call_;
};

// Serves Subscribe, and with `paced` Follow.
class SubscribeReactor final : public StreamReactor {
 public:
  SubscribeReactor(grpc::CallbackServerContext* context, Backend* backend, bool paced)
      : StreamReactor(context, backend),
        paced_(paced),
        caller_(Identify(*context, Right::kSubscribe, *backend)),
        outbox_(std::make_shared<Outbox>(this, backend->large_results.get())),
        memory_(&backend->memory) {
    caller_.ok() ? StartRead(&request_) : Refuse(caller_.status());
  }

  void OnReadDone(bool ok) override {
    if (!ok && feed_ == nullptr) Refuse(absl::InvalidArgumentError("no request came"));
    if (!ok) return;
    const Clock::time_point arrival = Clock::now();
    v1::FollowRequest request;
    google::protobuf::Message* message = &request;
    if (!paced_) message = request.mutable_subscribe();
    const absl::StatusOr<bool> has_all_paths = ParseQueryWithBulk(
        &request_, *v1::Path::descriptor(),
        MaxElements(backend().options.limits, /*beside_paths=*/kMaxQueryBytes), message);
    absl::Status status = has_all_paths.status();
    if (status.ok() && feed_ == nullptr) status = Prepare(request.subscribe(), *has_all_paths);
    if (!status.ok()) return Refuse(status);
    const bool probes = paced_ && (!subscribed_ || request.has_probe() || !request.has_paths());
    if (probes) PostEcho<v1::SubscribeResponse>(request.probe().sent_ns(), arrival, outbox_.get());
    // Before the probe, so that a result which it lets go answers these paths.
    if (request.has_paths()) ReplacePaths(request.paths(), *has_all_paths);
    if (probes) outbox_->OnProbe(request.probe());
    if (!subscribed_) status = backend().directory.Subscribe(session_name_, feed_);
    if (!status.ok()) return Refuse(status);
    subscribed_ = true;
    if (paced_) StartRead(&request_);
  }
  void OnWriteDone(bool ok) override {
    ReleaseResponse();
    if (!ok) OnCancel();
    outbox_->OnWritten();
  }
  void OnCancel() override {
    outbox_->Discard();
    outbox_->Close(absl::CancelledError("the subscription was cancelled"));
  }
  void OnDone() override {
    if (subscribed_) backend().directory.Unsubscribe(session_name_, feed_);
    delete this;
  }

 private:
  absl::Status Prepare(const v1::SubscribeRequest& request, bool has_all_paths) {
    session_name_ = request.session();
    absl::Status status =
        Authorise(*caller_, Right::kSubscribe, "session", session_name_, backend());
    if (!status.ok()) return status;
    const absl::StatusOr<Selection> selection = ReadSelection(request.results());
    if (!selection.ok()) return selection.status();
    if (!selection->topics.any()) return absl::InvalidArgumentError("results.topics is empty");
    feed_ = std::make_shared<Feed>(*selection, outbox_, &backend().metrics);
    return request.has_paths() ? SetPaths(request.paths(), has_all_paths)
                               : memory_.GrowTo(kMaxSmallResultBytes);
  }

  // Changes nothing if it fails. Without `has_all_paths`, they were too many to be parsed.
  absl::Status SetPaths(const v1::PlannerPaths& message, bool has_all_paths) {
    const Limits& limits = backend().options.limits;
    if (!feed_->topics().corridors)
      return absl::InvalidArgumentError("paths need TOPIC_CORRIDORS among results.topics");
    if (!has_all_paths) {
      return absl::InvalidArgumentError(
          absl::StrCat("there are too many paths or points: limits.max_paths is ", limits.max_paths,
                       ", and limits.max_path_points is ", limits.max_path_points));
    }
    absl::StatusOr<OwnPaths> paths = ReadOwnPaths(message, limits);
    if (!paths.ok()) return paths.status();
    const int64_t bytes = int64_t{kMaxSmallResultBytes} + paths->EstimateBytes();
    if (absl::Status status = memory_.GrowTo(bytes); !status.ok()) return status;
    memory_.Set(bytes);
    feed_->SetPaths(*std::move(paths));
    return absl::OkStatus();
  }

  void ReplacePaths(const v1::PlannerPaths& message, bool has_all_paths) {
    const absl::Status status = SetPaths(message, has_all_paths);
    if (!status.ok()) backend().RecordRefusal(status, session_name_, context().peer());
    v1::SubscribeResponse response;
    response.mutable_paths_reply()->set_id(message.id());
    response.mutable_paths_reply()->set_error(std::string(status.message()));
    outbox_->Post(Outbox::Slot{response.kind_case(), status.ok() ? 0 : 1},
                  [bytes = response.SerializeAsString()](uint64_t) { return std::vector{bytes}; },
                  {.overtakes = true});
  }

  void Refuse(const absl::Status& status) {
    backend().RecordRefusal(status, session_name_, context().peer());
    outbox_->Close(status);
  }

  const bool paced_;
  const absl::StatusOr<Caller> caller_;
  const std::shared_ptr<Outbox> outbox_;
  MemoryBudget::Lease memory_;
  ByteBuffer request_;
  std::string session_name_;
  std::shared_ptr<Feed> feed_;  // Null before the first request.
  bool subscribed_ = false;
};

absl::Status Answer(const Caller& caller, const v1::ListSessionsRequest& request, Backend* backend,
                    const std::string& /*peer*/, std::string* response) {
  v1::ListSessionsResponse list;
  backend->directory.List(
      request.page_token(),
      [&](const std::string& name) { return caller.Check(Right::kList, name).ok(); }, &list);
  list.SerializeToString(response);
  return absl::OkStatus();
}

absl::Status Answer(const Caller& caller, const v1::GetSessionRequest& request, Backend* backend,
                    const std::string& peer, std::string* response) {
  if (absl::Status status = Authorise(caller, Right::kList, "name", request.name(), *backend);
      !status.ok()) {
    backend->RecordRefusal(status, request.name(), peer);
    return status;
  }
  v1::Session session;
  absl::Status status = backend->directory.Get(request.name(), &session);
  session.SerializeToString(response);
  return status;
}

// Serves a call with one request and one response.
template <typename Query>
class QueryReactor final : public RawReactor {
 public:
  QueryReactor(const grpc::CallbackServerContext& context, Backend* backend)
      : backend_(backend),
        peer_(context.peer()),
        caller_(Identify(context, Right::kList, *backend)) {
    caller_.ok() ? StartRead(&bytes_) : Refuse(caller_.status());
  }

  void OnReadDone(bool ok) override {
    Query query;
    absl::Status status =
        ok ? ParseQuery(&bytes_, &query) : absl::InvalidArgumentError("no request came");
    if (!status.ok()) return Refuse(status);
    std::string response;
    status = Answer(*caller_, query, backend_, peer_, &response);
    if (!status.ok()) return Finish(ToGrpc(status));
    bytes_ = ToByteBuffer(std::move(response));
    StartWriteAndFinish(&bytes_, {}, grpc::Status::OK);
  }
  void OnDone() override { delete this; }

 private:
  void Refuse(const absl::Status& status) {
    backend_->RecordRefusal(status, "", peer_);
    Finish(ToGrpc(status));
  }

  Backend* backend_;
  const std::string peer_;
  const absl::StatusOr<Caller> caller_;
  ByteBuffer bytes_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakePerceptionService(Backend* backend, Dispatcher* dispatcher) {
  using Context = grpc::CallbackServerContext;

  auto service = std::make_unique<RawService>();
  service->Add("/sightline.v1.Perception/Ingest",
               [=](Context* context) { return new IngestReactor(context, backend, dispatcher); });
  service->Add("/sightline.v1.Perception/Subscribe", [=](Context* context) {
    return new SubscribeReactor(context, backend, /*paced=*/false);
  });
  service->Add("/sightline.v1.Perception/Follow", [=](Context* context) {
    return new SubscribeReactor(context, backend, /*paced=*/true);
  });
  service->Add("/sightline.v1.Perception/ListSessions", [=](Context* context) {
    return new QueryReactor<v1::ListSessionsRequest>(*context, backend);
  });
  service->Add("/sightline.v1.Perception/GetSession", [=](Context* context) {
    return new QueryReactor<v1::GetSessionRequest>(*context, backend);
  });
  return service;
}

}  // namespace sightline::service_internal
