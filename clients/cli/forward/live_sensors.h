#ifndef SIGHTLINE_CLIENTS_CLI_FORWARD_LIVE_SENSORS_H_
#define SIGHTLINE_CLIENTS_CLI_FORWARD_LIVE_SENSORS_H_

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cli/forward/notices.h"
#include "clients/cli/forward/sensor_watch.h"
#include "clients/cli/forward/udp_listener.h"

namespace sightline::cli {

// Receives the packets of a vehicle's sensors, on one socket for each port, and sorts them by
// sensor. A sensor is found once it has sent for a moment, and only then are its packets handed on.
class LiveSensors {
 public:
  struct Wanted {
    std::string name;    // For warnings. May be empty.
    std::string listen;  // HOST:PORT, where its packets arrive.
    std::string choice;  // As for SensorSurvey.
  };

  // `interface` is as for UdpListener. `notices` must outlast the result.
  static absl::StatusOr<std::unique_ptr<LiveSensors>> Open(const std::vector<Wanted>& wanted,
                                                           const std::string& interface,
                                                           Notices* notices);

  // Receives for a few milliseconds. Gives at most one batch for each sensor, the oldest first.
  std::vector<PacketBatch> Receive();

  // Call it several times a second. Warns of all that keeps packets from being forwarded.
  void Check();

  // Null until the sensor has been found.
  const internal::FoundSensor* found(int sensor) const;
  bool all_found() const;
  // The first reason why a choice could not be met, such as that it suits several sensors. The
  // search goes on.
  const absl::Status& refusal() const { return refusal_; }

  std::string addresses() const;
  int64_t kernel_drops() const;
  // Data packets of other senders.
  int64_t ignored_packets() const;

 private:
  using Clock = std::chrono::steady_clock;

  struct Sensor {
    Wanted wanted;
    const UdpListener* listener = nullptr;
    internal::SensorSurvey survey;
    std::optional<internal::FoundSensor> found;
    std::optional<SensorWatch> watch;  // Once it is found.
  };

  explicit LiveSensors(Notices* notices) : notices_(notices) {}

  // The index of the sensor whose data packet it is.
  std::optional<int> Assign(const UdpListener& listener, const internal::Datagram& datagram);
  void Search(const internal::Datagram& datagram, Sensor* sensor);

  Notices* notices_;
  // Neither grows after Open, so that their elements can point to each other.
  std::vector<UdpListener> listeners_;
  std::vector<Sensor> sensors_;
  absl::Status refusal_;
  Clock::time_point last_complaint_ = Clock::now();
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_FORWARD_LIVE_SENSORS_H_
