#ifndef SIGHTLINE_CLIENTS_CLI_FORWARD_SENSOR_WATCH_H_
#define SIGHTLINE_CLIENTS_CLI_FORWARD_SENSOR_WATCH_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "clients/cli/forward/notices.h"
#include "clients/cli/forward/udp_listener.h"
#include "clients/recordings/packets/sensor_survey.h"

namespace sightline::cli {

// Picks the chosen sensor's packets from what a listener receives, and warns of all that keeps them
// from being forwarded.
class SensorWatch {
 public:
  // All three must outlast it. `name` is for warnings, and may be empty.
  SensorWatch(const internal::FoundSensor* sensor, const UdpListener* listener, Notices* notices,
              std::string name)
      : sensor_(sensor), listener_(listener), notices_(notices), name_(std::move(name)) {}

  // Whether the datagram is one of the sensor's data packets.
  bool Accept(const internal::Datagram& datagram);
  // Call it several times a second.
  void Check();

  // Data packets of other senders.
  int64_t ignored_packets() const { return ignored_packets_; }

 private:
  using Clock = std::chrono::steady_clock;

  void CheckBuffer(Clock::duration elapsed);

  const internal::FoundSensor* sensor_;
  const UdpListener* listener_;
  Notices* notices_;
  std::string name_;
  Clock::time_point last_check_ = Clock::now();
  int64_t bytes_since_check_ = 0;
  std::optional<internal::UdpFlow> other_since_check_;
  int64_t ignored_packets_ = 0;
  int64_t kernel_drops_ = 0;
  bool warned_of_buffer_ = false;
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_FORWARD_SENSOR_WATCH_H_
