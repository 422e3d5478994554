#ifndef SIGHTLINE_CLIENTS_VIEWER_VIEWER_H_
#define SIGHTLINE_CLIENTS_VIEWER_VIEWER_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "clients/cpp/client_options.h"

namespace sightline::viewer {

struct ViewerOptions {
  std::string listen = "127.0.0.1:8080";  // HOST:PORT for the page. Port 0 takes a free one.
  std::string server;                     // HOST:PORT
  // Its allow_insecure also lets the page be served beyond loopback.
  client::ClientOptions client;
  std::string session;  // The one that a page shows first; empty for any.
};

// Serves the page, and subscribes to a server on behalf of each browser tab.
class Viewer {
 public:
  // The server need not be up.
  static absl::StatusOr<std::unique_ptr<Viewer>> Start(const ViewerOptions& options);
  virtual ~Viewer() = default;

  virtual std::string url() const = 0;
};

}  // namespace sightline::viewer

#endif  // SIGHTLINE_CLIENTS_VIEWER_VIEWER_H_
