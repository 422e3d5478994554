#ifndef SIGHTLINE_CLIENTS_CLI_FORWARD_UDP_LISTENER_H_
#define SIGHTLINE_CLIENTS_CLI_FORWARD_UDP_LISTENER_H_

#include <cstdint>
#include <span>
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
  // If HOST is a multicast group, it is joined on the interface with the address `interface`, or if
  // that is empty on the one that the routes give.
  static absl::StatusOr<UdpListener> Open(const std::string& address, const std::string& interface);

  const std::string& address() const { return address_; }

  // Returns false on a timeout. The arrival time is the kernel's timestamp, on the system clock.
  bool Receive(int timeout_ms, internal::Datagram* datagram);

  // Waits for up to `timeout_ms` until one of the listeners has a datagram.
  static void AwaitAny(std::span<const UdpListener> listeners, int timeout_ms);

  // The datagrams that the kernel has dropped so far, mostly because its buffer was full.
  int64_t kernel_drops() const;
  // About how much payload that buffer holds.
  int64_t buffer_bytes() const;

 private:
  FileDescriptor socket_;
  std::string address_;
  uint16_t port_ = 0;
  std::vector<char> buffer_ = std::vector<char>(65536);
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_FORWARD_UDP_LISTENER_H_
