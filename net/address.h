#ifndef SIGHTLINE_NET_ADDRESS_H_
#define SIGHTLINE_NET_ADDRESS_H_

#include <string>

#include "absl/status/statusor.h"

namespace sightline::net_internal {

// A HOST:PORT address from a flag or a configuration file.
struct Address {
  // `role` names the address in the error, as in "listen".
  static absl::StatusOr<Address> Parse(const std::string& role, const std::string& host_and_port);

  // No name is resolved, so the only host name that counts as loopback is "localhost".
  bool IsLoopback() const;
  // Whether the host is an IP address, and not a name.
  bool IsNumeric() const;
  std::string ToString() const;

  std::string host;  // An IPv6 address is without its brackets.
  int port = 0;
};

// The error for a failure to bind to `address`.
absl::Status CannotListen(const Address& address);

}  // namespace sightline::net_internal

#endif  // SIGHTLINE_NET_ADDRESS_H_
