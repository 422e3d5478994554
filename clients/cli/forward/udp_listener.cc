#include "clients/cli/forward/udp_listener.h"

#include <arpa/inet.h>
#include <linux/sock_diag.h>
#include <netdb.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <system_error>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace sightline::cli {

absl::StatusOr<UdpListener> UdpListener::Open(const std::string& address,
                                              const std::string& interface) {
  const auto failure = [&address](const std::string& cause) {
    return absl::UnavailableError(absl::StrCat("cannot listen on ", address, ": ", cause));
  };
  const size_t colon = address.rfind(':');
  uint32_t port = 0;
  if (colon == std::string::npos || !absl::SimpleAtoi(address.substr(colon + 1), &port) ||
      port > UINT16_MAX) {
    return failure("it is not HOST:PORT");
  }
  const std::string host = address.substr(0, colon);
  const addrinfo hints = {.ai_family = AF_INET, .ai_socktype = SOCK_DGRAM};
  addrinfo* found = nullptr;
  if (const int code = getaddrinfo(host.c_str(), nullptr, &hints, &found); code != 0) {
    return failure(gai_strerror(code));
  }
  sockaddr_in local;
  std::memcpy(&local, found->ai_addr, sizeof(local));
  freeaddrinfo(found);
  local.sin_port = htons(port);

  const bool is_group = IN_MULTICAST(ntohl(local.sin_addr.s_addr));
  ip_mreq group = {.imr_multiaddr = local.sin_addr};
  if (!interface.empty() && !is_group) return failure("--interface is only for a multicast group");
  if (!interface.empty() && inet_pton(AF_INET, interface.c_str(), &group.imr_interface) != 1) {
    return failure("--interface must be an IPv4 address of this computer");
  }

  UdpListener listener;
  listener.socket_ = FileDescriptor(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const int number = listener.socket_.number();
  constexpr int kOn = 1;
  constexpr int kBufferBytes = 8 << 20;  // The kernel grants up to net.core.rmem_max.
  socklen_t size = sizeof(local);
  if (setsockopt(number, SOL_SOCKET, SO_TIMESTAMPNS, &kOn, sizeof(kOn)) != 0 ||
      setsockopt(number, SOL_SOCKET, SO_RCVBUF, &kBufferBytes, sizeof(kBufferBytes)) != 0 ||
      // Other programs, such as a recorder, may listen to a group too.
      (is_group && setsockopt(number, SOL_SOCKET, SO_REUSEADDR, &kOn, sizeof(kOn)) != 0) ||
      bind(number, reinterpret_cast<sockaddr*>(&local), size) != 0 ||
      getsockname(number, reinterpret_cast<sockaddr*>(&local), &size) != 0) {
    return failure(std::generic_category().message(errno));
  }
  if (is_group && setsockopt(number, IPPROTO_IP, IP_ADD_MEMBERSHIP, &group, sizeof(group)) != 0) {
    return failure(absl::StrCat("cannot join the group: ", std::generic_category().message(errno),
                                "; give the address of the sensor's interface with --interface"));
  }
  listener.port_ = ntohs(local.sin_port);
  listener.address_ = absl::StrCat(host, ":", listener.port_);
  return listener;
}

int64_t UdpListener::kernel_drops() const {
  std::array<uint32_t, SK_MEMINFO_VARS> figures = {};
  socklen_t size = sizeof(figures);
  getsockopt(socket_.number(), SOL_SOCKET, SO_MEMINFO, figures.data(), &size);
  return figures[SK_MEMINFO_DROPS];
}

// The kernel doubles what it grants, and uses about half for its own records.
int64_t UdpListener::buffer_bytes() const {
  int bytes = 0;
  socklen_t size = sizeof(bytes);
  getsockopt(socket_.number(), SOL_SOCKET, SO_RCVBUF, &bytes, &size);
  return bytes / 2;
}

void UdpListener::AwaitAny(std::span<const UdpListener> listeners, int timeout_ms) {
  std::vector<pollfd> requests;
  for (const UdpListener& listener : listeners)
    requests.push_back({.fd = listener.socket_.number(), .events = POLLIN});
  poll(requests.data(), requests.size(), timeout_ms);
}

bool UdpListener::Receive(int timeout_ms, internal::Datagram* datagram) {
  if (!socket_.AwaitInput(timeout_ms)) return false;
  sockaddr_in sender = {};
  iovec payload = {buffer_.data(), buffer_.size()};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(timespec))> control;
  msghdr message = {&sender, sizeof(sender), &payload, 1, control.data(), control.size()};
  const ssize_t bytes = recvmsg(socket_.number(), &message, 0);
  if (bytes <= 0) return false;

  timespec arrival;
  if (const cmsghdr* stamp = CMSG_FIRSTHDR(&message)) {
    std::memcpy(&arrival, CMSG_DATA(stamp), sizeof(arrival));
  } else {
    clock_gettime(CLOCK_REALTIME, &arrival);
  }
  datagram->flow = {ntohl(sender.sin_addr.s_addr), port_};
  datagram->packet.arrival_time = arrival.tv_sec * kNsPerSecond + arrival.tv_nsec;
  datagram->packet.payload.assign(buffer_.data(), bytes);
  return true;
}

}  // namespace sightline::cli
