#ifndef SIGHTLINE_LOADTEST_HOSTILE_HOSTILE_CLIENT_H_
#define SIGHTLINE_LOADTEST_HOSTILE_HOSTILE_CLIENT_H_

#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cpp/client_options.h"

namespace sightline::load {

// The kinds of client that docs/load-testing.md describes.
inline const std::vector<std::string> kHostileKinds = {"poles",   "slow-poles",  "noise",   "paths",
                                                       "packets", "subscribers", "sessions"};

// A client that stays within the server's default limits, and costs it as much as it can, until it
// is destroyed.
class HostileClient {
 public:
  struct Options {
    std::string kind;
    std::string name;    // Of its sessions.
    std::string victim;  // The session that it subscribes to.
    std::string server;
    client::ClientOptions client;
  };

  explicit HostileClient(const Options& options);

 private:
  std::jthread thread_;
};

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_HOSTILE_HOSTILE_CLIENT_H_
