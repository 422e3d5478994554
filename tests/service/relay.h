#ifndef SIGHTLINE_TESTS_SERVICE_RELAY_H_
#define SIGHTLINE_TESTS_SERVICE_RELAY_H_

#include <atomic>
#include <cstdint>
#include <string>
#include <thread>

namespace sightline::test {

// A TCP link on loopback that breaks when it is told to. It carries one connection at a time.
class Relay {
 public:
  explicit Relay(const std::string& server_address);
  ~Relay();

  const std::string& address() const { return address_; }

  // While down, it drops every connection.
  void SetDown(bool down) { down_ = down; }
  // While frozen, it passes nothing on, and neither end is told.
  void SetFrozen(bool frozen) { frozen_ = frozen; }
  // Drops each of the next connections once it has carried this many bytes, both ways together.
  void CutAfter(int64_t bytes, int connections);
  int cuts_left() const { return cuts_left_; }

 private:
  void Run(const std::stop_token& stop);
  void Carry(int client, const std::stop_token& stop);

  int server_port_;
  int listener_;
  std::string address_;
  std::atomic<bool> down_ = false;
  std::atomic<bool> frozen_ = false;
  std::atomic<int64_t> cut_after_bytes_ = 0;
  std::atomic<int> cuts_left_ = 0;
  std::jthread thread_;
};

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_SERVICE_RELAY_H_
