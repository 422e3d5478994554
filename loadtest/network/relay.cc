#include "loadtest/network/relay.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "net/address.h"

namespace sightline::load {
namespace {

sockaddr_in Loopback(int port) {
  return {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

std::chrono::nanoseconds InNanoseconds(double seconds) {
  return std::chrono::nanoseconds(std::llround(1e9 * seconds));
}

}  // namespace

// Each direction reads into a buffer, passes the link at its rate, and then waits out the delay.
class Relay::Connection {
 public:
  struct Direction {
    std::string buffered;
    size_t passed = 0;  // The bytes at the start of `buffered` that have passed the link.
    std::deque<std::pair<Clock::time_point, std::string>> under_way;
    size_t under_way_bytes = 0;
    bool ended = false;
  };

  Connection(int client, int server) : sockets{client, server} {
    constexpr int kOn = 1;
    for (const int socket : sockets)
      setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &kOn, sizeof(kOn));
  }
  Connection(const Connection&) = delete;
  ~Connection() {
    for (const int socket : sockets) close(socket);
  }

  bool HasRoom(int direction, int buffer_bytes) const {
    const Direction& way = directions[direction];
    return !way.ended && way.buffered.size() - way.passed + way.under_way_bytes < buffer_bytes;
  }

  const std::array<int, 2> sockets;  // Direction n reads from socket n.
  std::array<Direction, 2> directions;
  int64_t carried_bytes = 0;
};

Relay::Relay(int server_port, const LinkShape& shape)
    : server_port_(server_port),
      shape_(shape),
      listener_(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0)),
      rate_mbps_(shape.rate_mbps) {}

absl::StatusOr<std::unique_ptr<Relay>> Relay::Start(const std::string& server_address,
                                                    const LinkShape& shape, int port) {
  const auto server = net_internal::Address::Parse("server", server_address);
  if (!server.ok()) return server.status();
  if (!server->IsLoopback())
    return absl::InvalidArgumentError("the relay's server must be on loopback");
  std::unique_ptr<Relay> relay(new Relay(server->port, shape));
  sockaddr_in own = Loopback(port);
  socklen_t size = sizeof(own);
  auto* generic = reinterpret_cast<sockaddr*>(&own);
  if (bind(relay->listener_, generic, size) != 0 || listen(relay->listener_, SOMAXCONN) != 0 ||
      getsockname(relay->listener_, generic, &size) != 0) {
    return absl::UnavailableError("the relay cannot listen on port " + std::to_string(port));
  }
  relay->address_ = "127.0.0.1:" + std::to_string(ntohs(own.sin_port));
  relay->thread_ = std::jthread(std::bind_front(&Relay::Run, relay.get()));
  return relay;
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
    std::vector<pollfd> sockets = {{listener_, POLLIN}};
    bool busy = false;
    for (const Connection& connection : connections_) {
      for (const int direction : {0, 1}) {
        if (!frozen_ && connection.HasRoom(direction, shape_.buffer_bytes))
          sockets.push_back({connection.sockets[direction], POLLIN});
        busy = busy || !connection.directions[direction].buffered.empty() ||
               !connection.directions[direction].under_way.empty();
      }
    }
    poll(sockets.data(), sockets.size(), busy ? 1 : 5);
    Accept();
    connections_.remove_if([this](Connection& connection) {
      if (down_) return true;
      if (frozen_) return false;
      if (!Carry(&connection, 0) || !Carry(&connection, 1)) return true;
      return cuts_left_ > 0 && connection.carried_bytes >= cut_after_bytes_ && cuts_left_-- > 0;
    });
    // The connections take turns at being first on the link.
    if (!connections_.empty())
      connections_.splice(connections_.end(), connections_, connections_.begin());
  }
}

void Relay::Accept() {
  const int client = accept(listener_, nullptr, nullptr);
  if (client < 0) return;
  const int server = socket(AF_INET, SOCK_STREAM, 0);
  connections_.emplace_back(client, server);
  const sockaddr_in target = Loopback(server_port_);
  if (down_ || connect(server, reinterpret_cast<const sockaddr*>(&target), sizeof(target)) != 0)
    connections_.pop_back();
}

bool Relay::Carry(Connection* connection, int direction) {
  constexpr size_t kSegmentBytes = 1400;
  constexpr std::chrono::milliseconds kTick{2};
  Connection::Direction& way = connection->directions[direction];
  if (connection->HasRoom(direction, shape_.buffer_bytes)) {
    std::array<char, 1 << 14> chunk;
    const ssize_t bytes =
        recv(connection->sockets[direction], chunk.data(), chunk.size(), MSG_DONTWAIT);
    way.ended = bytes == 0 || (bytes < 0 && errno != EAGAIN);
    way.buffered.append(chunk.data(), std::max<ssize_t>(bytes, 0));
  }

  const Clock::time_point now = Clock::now();
  const double rate_mbps = rate_mbps_;
  Clock::time_point& free_at = link_free_at_[direction];
  while (way.passed < way.buffered.size() && (rate_mbps == 0 || free_at <= now)) {
    std::string segment =
        way.buffered.substr(way.passed, rate_mbps == 0 ? std::string::npos : kSegmentBytes);
    way.passed += segment.size();
    way.under_way_bytes += segment.size();
    free_at = std::max(free_at, now - kTick) +
              InNanoseconds(rate_mbps == 0 ? 0 : 8e-6 * segment.size() / rate_mbps);
    const double delay_s =
        shape_.delay_s + std::uniform_real_distribution(0.0, shape_.jitter_s)(random_);
    way.under_way.emplace_back(now + InNanoseconds(delay_s), std::move(segment));
  }
  if (2 * way.passed >= way.buffered.size()) way.buffered.erase(0, std::exchange(way.passed, 0));

  while (!way.under_way.empty() && way.under_way.front().first <= now) {
    std::string& segment = way.under_way.front().second;
    const ssize_t bytes = send(connection->sockets[1 - direction], segment.data(), segment.size(),
                               MSG_NOSIGNAL | MSG_DONTWAIT);
    if (bytes < 0) return errno == EAGAIN;
    connection->carried_bytes += bytes;
    if (direction == 0) uplink_bytes_ += bytes;
    way.under_way_bytes -= bytes;
    if (segment.erase(0, bytes).empty()) way.under_way.pop_front();
  }
  return !way.ended || !way.buffered.empty() || !way.under_way.empty();
}

}  // namespace sightline::load
