#include "clients/cli/connection_flags.h"

#include <cstdlib>
#include <iostream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "net/credentials.h"

namespace sightline::cli {

void ConnectionFlags::Describe(Usage* usage) {
  DescribeSecurity(usage);
  usage->arguments.insert(
      usage->arguments.end(),
      {{"--reconnect", &options_.reconnect_timeout_s, "SECONDS",
        "How long to try to get a lost connection back; 0 for not at all"},
       {"--wait", &options_.wait_for_server, "", "Try as long for the first connection"}});
}

void ConnectionFlags::DescribeSecurity(Usage* usage) {
  usage->arguments.insert(
      usage->arguments.end(),
      {{"--tls", &options_.tls, "", "Use TLS, and trust the system's authorities"},
       {"--tls-ca", &options_.tls_ca_file, "FILE", "Use TLS, and trust these authorities"},
       {"--tls-cert", &options_.tls_cert_file, "FILE", "This client's certificate, for mutual TLS"},
       {"--tls-key", &options_.tls_key_file, "FILE", "That certificate's key"},
       {"--tls-server-name", &options_.tls_server_name, "NAME",
        "The name in the server's certificate, if not its address"},
       {"--token-file", &token_path_, "FILE", "The bearer token; by default $SIGHTLINE_TOKEN"},
       {"--allow-insecure", &options_.allow_insecure, "",
        "Allow traffic with another machine without TLS, even a token"}});
}

absl::StatusOr<client::ClientOptions> ConnectionFlags::ToOptions() const {
  client::ClientOptions options = options_;
  if (!token_path_.empty()) {
    const absl::StatusOr<std::string> token = net_internal::ReadToken(token_path_);
    if (!token.ok()) return token.status();
    options.token = *token;
  } else if (const char* token = std::getenv("SIGHTLINE_TOKEN")) {
    options.token = std::string{absl::StripAsciiWhitespace(token)};
  }
  options.on_connection_change = [](const absl::Status& status) {
    std::cerr << (status.ok() ? "Connected\n"
                              : absl::StrCat("warning: ", status.message(), "; trying again\n"));
  };
  return options;
}

absl::StatusOr<client::Client> ConnectionFlags::Connect(const std::string& address) const {
  const absl::StatusOr<client::ClientOptions> options = ToOptions();
  if (!options.ok()) return options.status();
  return client::Client::Create(address, *options);
}

}  // namespace sightline::cli
