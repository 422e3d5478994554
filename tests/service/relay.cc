#include "tests/service/relay.h"

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <functional>

#include "net/address.h"

namespace sightline::test {
namespace {

constexpr int kPollMs = 5;

sockaddr_in Loopback(int port) {
  return {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

}  // namespace

Relay::Relay(const std::string& server_address)
    : server_port_(net_internal::Address::Parse("server", server_address).value().port),
      listener_(socket(AF_INET, SOCK_STREAM, 0)) {
  sockaddr_in own = Loopback(0);
  socklen_t size = sizeof(own);
  auto* generic = reinterpret_cast<sockaddr*>(&own);
  if (bind(listener_, generic, size) != 0 || listen(listener_, 8) != 0) std::abort();
  getsockname(listener_, generic, &size);
  address_ = "127.0.0.1:" + std::to_string(ntohs(own.sin_port));
  thread_ = std::jthread(std::bind_front(&Relay::Run, this));
}

Relay::~Relay() {
  thread_ = {};
  close(listener_);
}

void Relay::CutAfter(int64_t bytes, int connections) {
  cut_after_bytes_ = bytes;
  cuts_left_ = connections;
}

void Relay::Run(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    if (pollfd waiting = {listener_, POLLIN}; poll(&waiting, 1, kPollMs) != 1) continue;
    const int client = accept(listener_, nullptr, nullptr);
    Carry(client, stop);
    close(client);
  }
}

void Relay::Carry(int client, const std::stop_token& stop) {
  const int server = socket(AF_INET, SOCK_STREAM, 0);
  const sockaddr_in target = Loopback(server_port_);
  bool open = connect(server, reinterpret_cast<const sockaddr*>(&target), sizeof(target)) == 0;
  std::array<char, 1 << 14> buffer;
  for (int64_t carried = 0; open && !down_ && !stop.stop_requested();) {
    std::array<pollfd, 2> ends = {{{client, POLLIN}, {server, POLLIN}}};
    poll(ends.data(), frozen_ ? 0 : ends.size(), kPollMs);
    for (const int from : {0, 1}) {
      if (ends[from].revents == 0) continue;
      const ssize_t bytes = read(ends[from].fd, buffer.data(), buffer.size());
      open &= bytes > 0 && send(ends[1 - from].fd, buffer.data(), bytes, MSG_NOSIGNAL) == bytes;
      carried += bytes;
    }
    if (cuts_left_ > 0 && carried >= cut_after_bytes_) {
      --cuts_left_;
      open = false;
    }
  }
  close(server);
}

}  // namespace sightline::test
