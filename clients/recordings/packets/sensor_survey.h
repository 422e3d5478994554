// Finds the LiDARs that send in a stream of UDP traffic, and chooses one.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_SENSOR_SURVEY_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_SENSOR_SURVEY_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/packets/datagram.h"

namespace sightline::internal {

// A few successive packets of one sensor: enough to tell its model.
class PacketSample {
 public:
  // Leaves out what is not a LiDAR's data packet, but keeps the angles in a device packet.
  void Add(const std::string& payload);

  const std::vector<std::string>& payloads() const { return payloads_; }
  // If packets of a sensor that we cannot decode were left out, says which and what to do.
  const std::string& unsupported() const { return unsupported_; }
  // The calibration that a RoboSense has sent in a device packet. Otherwise empty.
  const std::string& device_calibration() const { return device_calibration_; }
  bool AwaitsDevicePacket() const;
  // Whether `payload` is a data packet, or a damaged one of this sensor. The sample is not empty.
  bool IsData(const std::string& payload) const;

 private:
  std::vector<std::string> payloads_;
  std::string unsupported_;
  std::string device_calibration_;
};

// The sender's IPv4 address, with dots.
std::string AddressOf(const UdpFlow& flow);

struct FoundSensor {
  bool Sent(const Datagram& datagram) const {
    return datagram.flow == flow && sample.IsData(datagram.packet.payload);
  }

  UdpFlow flow;
  PacketSample sample;
};

// Collects a PacketSample from each sender of LiDAR packets.
class SensorSurvey {
 public:
  // `choice` is "ADDRESS:PORT", either of the two, or empty for any sensor.
  explicit SensorSurvey(std::string choice) : choice_(std::move(choice)) {}

  void Add(const Datagram& datagram);

  // Whether the chosen sensor has sent for 0.25 s, in which any other would have been seen too.
  // A RoboSense's device packet is awaited for up to 2.5 s. Also true if for 5 s only a sensor that
  // we cannot decode has sent.
  bool done() const { return done_; }

  // All that were seen, as "ADDRESS:PORT".
  std::vector<std::string> Senders() const;
  // Fails, with a list of the sensors, unless exactly one suits the choice.
  absl::StatusOr<FoundSensor> Choose() const;

 private:
  void AddOther(const Datagram& datagram);
  void AddDevicePacket(const Datagram& datagram);
  bool AwaitsDevicePacket() const;
  bool Suits(const UdpFlow& flow) const;

  std::string choice_;
  std::map<UdpFlow, PacketSample> samples_;
  std::map<uint32_t, std::string> device_packets_;  // By the sender's address.
  std::optional<TimeNs> first_time_;                // Of a packet that suits the choice.
  std::string unsupported_;                         // Names such a sensor that suits the choice.
  TimeNs unsupported_since_ = 0;
  bool done_ = false;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_SENSOR_SURVEY_H_
