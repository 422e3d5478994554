#ifndef SIGHTLINE_CLIENTS_CPP_CLIENT_OPTIONS_H_
#define SIGHTLINE_CLIENTS_CPP_CLIENT_OPTIONS_H_

#include <functional>
#include <string>

#include "absl/status/status.h"

namespace sightline::client {

// How a Client secures its connection, and how it reconnects.
struct ClientOptions {
  // Uses TLS. Setting any of the next four implies it.
  bool tls = false;
  std::string tls_ca_file;    // The authorities to trust, in PEM; empty for the system's.
  std::string tls_cert_file;  // With the key: the client's own certificate, for mutual TLS.
  std::string tls_key_file;
  std::string tls_server_name;  // The name in the server's certificate, if not the address's.

  std::string token;  // The bearer token; empty for none.
  // Allows a token to travel to another machine without TLS.
  bool allow_insecure = false;

  // How long sessions and subscriptions try to get a lost connection back; 0 for not at all.
  double reconnect_timeout_s = 60;
  // Also retries the first connection for that long. Otherwise a wrong address fails at once.
  bool wait_for_server = false;
  // A quiet connection is pinged this often, and dropped if an answer takes as long again. So a
  // dead server is noticed within twice this time.
  double keepalive_s = 1.3;
  // A live scan that has waited this long for the link is left out, once a newer one has begun.
  double max_scan_wait_s = 0.1;
  // Called with the error when a session or subscription starts to reconnect, and with OK once it
  // has succeeded. May run on any thread.
  std::function<void(const absl::Status&)> on_connection_change;
};

}  // namespace sightline::client

#endif  // SIGHTLINE_CLIENTS_CPP_CLIENT_OPTIONS_H_
