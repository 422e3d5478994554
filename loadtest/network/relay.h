#ifndef SIGHTLINE_LOADTEST_NETWORK_RELAY_H_
#define SIGHTLINE_LOADTEST_NETWORK_RELAY_H_

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <list>
#include <memory>
#include <random>
#include <string>
#include <thread>

#include "absl/status/statusor.h"

namespace sightline::load {

// The properties of each direction of a link.
struct LinkShape {
  double rate_mbps = 0;  // Shared by all connections. 0 for no limit.
  double delay_s = 0;
  double jitter_s = 0;  // The most that is added to the delay, at random. The order is kept.
  // What a connection may have waiting for the link. Mobile networks buffer seconds of traffic.
  int buffer_bytes = 4 << 20;
};

// A TCP relay on loopback that behaves like a slow link, and breaks when it is told to.
// Thread-safe.
class Relay {
 public:
  // `server_address` is on loopback. Port 0 takes a free one.
  static absl::StatusOr<std::unique_ptr<Relay>> Start(const std::string& server_address,
                                                      const LinkShape& shape = {}, int port = 0);
  ~Relay();

  const std::string& address() const { return address_; }

  void SetRate(double rate_mbps) { rate_mbps_ = rate_mbps; }
  // While down, it drops every connection.
  void SetDown(bool down) { down_ = down; }
  // While frozen, it passes nothing on, and neither end is told.
  void SetFrozen(bool frozen) { frozen_ = frozen; }
  // Drops each of the next connections once it has carried this many bytes, both ways together.
  void CutAfter(int64_t bytes, int connections);
  int cuts_left() const { return cuts_left_; }
  // Towards the server, over all connections.
  int64_t uplink_bytes() const { return uplink_bytes_; }

 private:
  using Clock = std::chrono::steady_clock;
  class Connection;

  Relay(int server_port, const LinkShape& shape);
  void Run(const std::stop_token& stop);
  void Accept();
  // Returns false once the connection is over.
  bool Carry(Connection* connection, int direction);

  const int server_port_;
  const LinkShape shape_;
  int listener_;
  std::string address_;
  std::atomic<double> rate_mbps_;
  std::atomic<bool> down_ = false;
  std::atomic<bool> frozen_ = false;
  std::atomic<int64_t> cut_after_bytes_ = 0;
  std::atomic<int> cuts_left_ = 0;
  std::atomic<int64_t> uplink_bytes_ = 0;

  // Only the thread uses these.
  std::list<Connection> connections_;
  std::array<Clock::time_point, 2> link_free_at_;  // By direction: 0 is towards the server.
  std::minstd_rand random_;
  std::jthread thread_;
};

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_NETWORK_RELAY_H_
