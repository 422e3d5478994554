#ifndef SIGHTLINE_SERVICE_SERVER_H_
#define SIGHTLINE_SERVICE_SERVER_H_

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"

// The service's only public header. All else in this folder is in namespace service_internal.

namespace sightline {

struct ServerOptions {
  // HOST:PORT for gRPC. Port 0 takes a free one.
  std::string listen_address = "127.0.0.1:50051";
  // HOST:PORT for Prometheus's /metrics; empty for none. Port 0 takes a free one.
  std::string metrics_address;
  // The threads that the engines of all sessions share; 0 for one per core.
  int threads = 0;
  // Whether to log sessions and their warnings to standard error.
  bool log = false;
};

// A running sightline.v1.Perception server, with gRPC's health and reflection services.
class Server {
 public:
  // Fails if an option is out of range or an address cannot be listened on.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerOptions& options);

  // Cancels all open calls, and waits for the scans under way.
  ~Server();

  // HOST:PORT, with the port that was really taken.
  const std::string& address() const { return address_; }
  const std::optional<std::string>& metrics_address() const { return metrics_address_; }

 private:
  struct Parts;
  explicit Server(const ServerOptions& options);

  std::unique_ptr<Parts> parts_;
  std::string address_;
  std::optional<std::string> metrics_address_;
};

}  // namespace sightline

#endif  // SIGHTLINE_SERVICE_SERVER_H_
