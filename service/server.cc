#include "service/server.h"

#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <chrono>
#include <functional>
#include <utility>

#include "net/credentials.h"
#include "net/http_server.h"
#include "service/rpc/dispatcher.h"
#include "service/rpc/perception_service.h"
#include "service/rpc/reflection_service.h"
#include "service/session/backend.h"

namespace sightline {
namespace {

using net_internal::Address;
using net_internal::HttpResponse;
using net_internal::HttpServer;
using service_internal::Backend;

// The workers count as stuck once jobs have waited this long, and none has started.
constexpr std::chrono::seconds kMaxStall{10};
// A client that pings more often than this is dropped, as gRPC prescribes.
constexpr int kMinClientPingPeriodMs = 500;
// The time that the last responses get to reach their clients at shutdown.
constexpr std::chrono::milliseconds kShutdownFlushTime{500};

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> MakeCredentials(const TlsOptions& tls) {
  if (tls.cert_file.empty()) return grpc::InsecureServerCredentials();
  const auto identity = net_internal::ReadIdentity(tls.cert_file, tls.key_file);
  if (!identity.ok()) return identity.status();
  grpc::SslServerCredentialsOptions options(GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE);
  options.pem_key_cert_pairs.push_back({identity->key, identity->certificates});
  if (!tls.client_ca_file.empty()) {
    const absl::StatusOr<std::string> authorities =
        net_internal::ReadCertificates(tls.client_ca_file);
    if (!authorities.ok()) return authorities.status();
    options.pem_root_certs = *authorities;
    options.client_certificate_request = GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
  }
  return grpc::SslServerCredentials(options);
}

void ConfigureTransport(const ServerOptions& options, grpc::ServerBuilder* builder) {
  // Otherwise a second server would silently share the port, and get half of the calls.
  builder->AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  const int keepalive_ms = static_cast<int>(1000 * options.keepalive_s);
  builder->AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive_ms);
  builder->AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, keepalive_ms);
  builder->AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder->AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder->AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                              kMinClientPingPeriodMs);
  builder->SetMaxReceiveMessageSize(options.limits.max_message_bytes);
}

HttpResponse ServeMetricsPort(const Backend* backend, const net_internal::HttpRequest& request) {
  if ((request.path == "/healthz" || request.path == "/readyz") &&
      backend->workers.stalled_for() > kMaxStall) {
    return {503, "the workers are stuck\n"};
  }
  if (request.path == "/healthz") return {200, "ok\n"};
  if (request.path == "/readyz") {
    return backend->draining ? HttpResponse{503, "draining\n"} : HttpResponse{200, "ok\n"};
  }
  if (request.path != "/metrics") return {404, "try /metrics, /healthz or /readyz\n"};
  service_internal::ServerSnapshot snapshot =
      backend->directory.TakeSnapshot(backend->options.metrics.max_sessions_shown);
  snapshot.worker_threads = backend->workers.threads();
  snapshot.leased_bytes = backend->memory.leased_bytes();
  snapshot.max_memory_bytes = backend->memory.max_bytes();
  snapshot.dropped_log_entries = backend->log.dropped_entries();
  return {200, backend->metrics.Render(snapshot), "text/plain; version=0.0.4; charset=utf-8"};
}

}  // namespace

struct Server::Parts {
  explicit Parts(const ServerOptions& options) : backend(options) {}

  Backend backend;
  service_internal::Dispatcher dispatcher{&backend};
  std::unique_ptr<grpc::Service> service = MakePerceptionService(&backend, &dispatcher);
  std::unique_ptr<grpc::Service> reflection = service_internal::MakeReflectionService();
  std::unique_ptr<HttpServer> http_server;
  std::unique_ptr<grpc::Server> grpc_server;
};

Server::Server(const ServerOptions& options) : parts_(std::make_unique<Parts>(options)) {}

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) {
  if (absl::Status status = options.Validate(); !status.ok()) return status;
  std::unique_ptr<Server> server(new Server(options));
  if (absl::Status status = server->ListenForCalls(); !status.ok()) return status;
  if (absl::Status status = server->ListenForMetrics(); !status.ok()) return status;

  const service_internal::Log& log = server->parts_->backend.log;
  if (options.log.level != "off") log.TakeOverGrpcLog();
  log.Info("started", {{"version", SIGHTLINE_VERSION},
                       {"listen", server->address_},
                       {"metrics", server->metrics_address_.value_or("")},
                       {"tls", options.tls.cert_file.empty()        ? "off"
                               : options.tls.client_ca_file.empty() ? "on"
                                                                    : "mutual"},
                       {"tokens", std::to_string(options.tokens.size())}});
  return server;
}

Server::~Server() {
  if (parts_->grpc_server == nullptr) return;
  Backend& backend = parts_->backend;
  parts_->grpc_server->GetHealthCheckService()->Shutdown();
  backend.log.Info("draining");
  parts_->dispatcher.Drain(service_internal::SecondsFromNow(backend.options.drain_timeout_s));
  backend.directory.CloseSubscriptions(service_internal::ShuttingDown());
  parts_->grpc_server->Shutdown(std::chrono::system_clock::now() + kShutdownFlushTime);
  backend.log.Info("stopped");
  if (backend.options.log.level != "off") backend.log.Flush();
}

std::shared_ptr<grpc::Channel> Server::InProcessChannel() const {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  return parts_->grpc_server->InProcessChannel(arguments);
}

absl::Status Server::ListenForCalls() {
  const ServerOptions& options = parts_->backend.options;
  const auto credentials = MakeCredentials(options.tls);
  if (!credentials.ok()) return credentials.status();
  const Address asked = Address::Parse("listen", options.listen).value();
  Address taken = asked;

  grpc::EnableDefaultHealthCheckService(true);

  grpc::ServerBuilder builder;
  builder.AddListeningPort(options.listen, *credentials, &taken.port);
  ConfigureTransport(options, &builder);
  builder.RegisterService(parts_->service.get());
  builder.RegisterService(parts_->reflection.get());
  parts_->grpc_server = builder.BuildAndStart();
  if (parts_->grpc_server == nullptr) return CannotListen(asked);

  parts_->grpc_server->GetHealthCheckService()->SetServingStatus("sightline.v1.Perception", true);
  address_ = taken.ToString();
  return absl::OkStatus();
}

absl::Status Server::ListenForMetrics() {
  const std::string& listen = parts_->backend.options.metrics.listen;
  if (listen.empty()) return absl::OkStatus();
  absl::StatusOr<std::unique_ptr<HttpServer>> http_server =
      HttpServer::Start(Address::Parse("metrics", listen).value(),
                        std::bind_front(ServeMetricsPort, &parts_->backend));
  if (!http_server.ok()) return http_server.status();
  parts_->http_server = *std::move(http_server);
  metrics_address_ = parts_->http_server->address().ToString();
  return absl::OkStatus();
}

}  // namespace sightline
