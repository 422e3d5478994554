#ifndef SIGHTLINE_CLIENTS_CLI_CONNECTION_FLAGS_H_
#define SIGHTLINE_CLIENTS_CLI_CONNECTION_FLAGS_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cli/command.h"
#include "clients/cpp/client.h"

namespace sightline::cli {

// The flags for TLS, the token and reconnecting, which every command that calls a server takes.
class ConnectionFlags {
 public:
  void Describe(Usage* usage);
  // Adds only the TLS and token flags, for a command that does not use the reconnect flags.
  void DescribeSecurity(Usage* usage);

  // The options as given, with the token read. Lost connections are reported on standard error.
  absl::StatusOr<client::ClientOptions> ToOptions() const;
  absl::StatusOr<client::Client> Connect(const std::string& address) const;
  // The files that the flags name. Those not given are empty.
  std::vector<std::filesystem::path> files() const {
    return {options_.tls_ca_file, options_.tls_cert_file, options_.tls_key_file, token_path_};
  }

 private:
  client::ClientOptions options_;
  std::string token_path_;
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_CONNECTION_FLAGS_H_
