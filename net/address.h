#ifndef SIGHTLINE_NET_ADDRESS_H_
#define SIGHTLINE_NET_ADDRESS_H_

#include <string>

#include "absl/status/statusor.h"

namespace sightline::net_internal {

struct Address {
  // `role` names the address in the error, as in "listen".
  static absl::StatusOr<Address> Parse(const std::string& role, const std::string& host_and_port);

  // Decided from the text alone, so of all host names only "localhost" is.
  bool IsLoopback() const;
  // Whether the host is an IP address, and not a name.
  bool IsNumeric() const;
  std::string ToString() const;

  std::string host;  // An IPv6 address is without its brackets.
  int port = 0;
};

absl::Status CannotListen(const Address& address);

}  // namespace sightline::net_internal

#endif  // SIGHTLINE_NET_ADDRESS_H_
