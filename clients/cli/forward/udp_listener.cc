#include "clients/cli/forward/udp_listener.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <system_error>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace sightline::cli {

absl::StatusOr<UdpListener> UdpListener::Open(const std::string& address) {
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

  UdpListener listener;
  listener.socket_ = FileDescriptor(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const int number = listener.socket_.number();
  constexpr int kOn = 1;
  constexpr int kBufferBytes = 8 << 20;  // The kernel grants up to net.core.rmem_max.
  socklen_t size = sizeof(local);
  if (setsockopt(number, SOL_SOCKET, SO_TIMESTAMPNS, &kOn, sizeof(kOn)) != 0 ||
      setsockopt(number, SOL_SOCKET, SO_RCVBUF, &kBufferBytes, sizeof(kBufferBytes)) != 0 ||
      bind(number, reinterpret_cast<sockaddr*>(&local), size) != 0 ||
      getsockname(number, reinterpret_cast<sockaddr*>(&local), &size) != 0) {
    return failure(std::generic_category().message(errno));
  }
  listener.port_ = ntohs(local.sin_port);
  listener.address_ = absl::StrCat(host, ":", listener.port_);
  return listener;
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
