#ifndef SIGHTLINE_CLIENTS_CLI_FORWARD_UDP_LISTENER_H_
#define SIGHTLINE_CLIENTS_CLI_FORWARD_UDP_LISTENER_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cli/file_descriptor.h"
#include "clients/recordings/packets/datagram.h"

namespace sightline::cli {

// A UDP socket that receives a sensor's packets with their arrival times.
class UdpListener {
 public:
  // `address` is HOST:PORT, over IPv4. Port 0 takes a free one.
  static absl::StatusOr<UdpListener> Open(const std::string& address);

  const std::string& address() const { return address_; }

  // Returns false on a timeout. The arrival time is the kernel's timestamp, on the system clock.
  bool Receive(int timeout_ms, internal::Datagram* datagram);

 private:
  FileDescriptor socket_;
  std::string address_;
  uint16_t port_ = 0;
  std::vector<char> buffer_ = std::vector<char>(65536);
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_FORWARD_UDP_LISTENER_H_
