#ifndef SIGHTLINE_SERVICE_SERVER_H_
#define SIGHTLINE_SERVICE_SERVER_H_

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "service/ops/server_options.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace sightline {

// A running sightline.v1.Perception server, with gRPC's health and reflection services.
//
// A vehicle's requests pass from gRPC (rpc/) through an Inbox to its Session (session/), which runs
// the engine on the shared Workers (ops/). Each result is encoded once, and goes through a Feed and
// an Outbox to each receiver (publish/).
class Server {
 public:
  // Fails if an option is out of range or an address cannot be listened on.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerOptions& options);

  // Turns health to not serving, finishes accepted work for up to drain_timeout_s, and ends all
  // calls with UNAVAILABLE.
  ~Server();

  // HOST:PORT. If port 0 was requested, it holds the port that was assigned.
  const std::string& address() const { return address_; }
  const std::optional<std::string>& metrics_address() const { return metrics_address_; }

  // A channel to this server that bypasses the socket, which saves two copies of each cloud. It
  // must not be used after the server is destroyed.
  std::shared_ptr<grpc::Channel> InProcessChannel() const;

 private:
  struct Parts;
  explicit Server(const ServerOptions& options);
  absl::Status ListenForCalls();
  absl::Status ListenForMetrics();

  std::unique_ptr<Parts> parts_;
  std::string address_;
  std::optional<std::string> metrics_address_;
};

}  // namespace sightline

#endif  // SIGHTLINE_SERVICE_SERVER_H_
