#include "service/server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <chrono>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "engine/core/range_check.h"
#include "service/backend.h"
#include "service/limits.h"
#include "service/perception_service.h"

namespace sightline {
namespace {

// Pings find a vehicle that vanished without closing its connection, and so free its name.
constexpr int kKeepaliveIntervalMs = 20'000;

absl::Status ValidateAddress(const char* option, const std::string& address) {
  const size_t colon = address.rfind(':');
  int port = 0;
  if (colon != std::string::npos && colon > 0 &&
      absl::SimpleAtoi(address.substr(colon + 1), &port) && port >= 0 && port <= 65535) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat("the ", option, " address \"", address,
                                                 "\" is not HOST:PORT, such as 127.0.0.1:50051"));
}

absl::Status Validate(const ServerOptions& options) {
  return FirstError({CheckRanges("server", {{"threads", options.threads, 0, 255}}),
                     ValidateAddress("listen", options.listen_address),
                     options.metrics_address.empty()
                         ? absl::OkStatus()
                         : ValidateAddress("metrics", options.metrics_address)});
}

std::string WithPort(const std::string& address, int port) {
  return absl::StrCat(address.substr(0, address.rfind(':') + 1), port);
}

absl::Status CannotListen(const std::string& address) {
  return absl::UnavailableError(absl::StrCat(
      "cannot listen on ", address, ": the port is in use, or the host is not this machine"));
}

void EnableStandardServices() {
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
}

}  // namespace

struct Server::Parts {
  explicit Parts(const ServerOptions& options)
      : backend(options.threads, options.log),
        service(service_internal::MakePerceptionService(&backend)) {}

  service_internal::Backend backend;
  std::unique_ptr<grpc::Service> service;
  std::unique_ptr<grpc::Server> grpc_server;
};

Server::Server(const ServerOptions& options) : parts_(std::make_unique<Parts>(options)) {}

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) {
  if (absl::Status status = Validate(options); !status.ok()) return status;
  std::unique_ptr<Server> server(new Server(options));
  Parts& parts = *server->parts_;

  if (!options.metrics_address.empty()) {
    const std::optional<int> port = parts.backend.metrics.Expose(options.metrics_address);
    if (!port) return CannotListen(options.metrics_address);
    server->metrics_address_ = WithPort(options.metrics_address, *port);
  }

  EnableStandardServices();
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(options.listen_address, grpc::InsecureServerCredentials(), &port);
  // Otherwise a second server would silently share the port, and get half of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveIntervalMs);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.SetMaxReceiveMessageSize(service_internal::kMaxRequestBytes);
  builder.RegisterService(parts.service.get());
  parts.grpc_server = builder.BuildAndStart();
  if (parts.grpc_server == nullptr) return CannotListen(options.listen_address);

  parts.grpc_server->GetHealthCheckService()->SetServingStatus("sightline.v1.Perception", true);
  server->address_ = WithPort(options.listen_address, port);
  return server;
}

Server::~Server() {
  if (parts_->grpc_server == nullptr) return;
  parts_->grpc_server->GetHealthCheckService()->Shutdown();
  parts_->grpc_server->Shutdown(std::chrono::system_clock::now());
}

}  // namespace sightline
