#include "clients/recordings/packets/sensor_survey.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "engine/core/check.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/robosense/helios_calibration.h"
#include "engine/sensors/robosense/helios_packet.h"
#include "engine/sensors/sensor_identity.h"

namespace sightline::internal {
namespace {

constexpr size_t kMaxSurveyedSensors = 64;

bool IsLidarPacket(const std::string& payload) {
  return MakeOfPacket({reinterpret_cast<const uint8_t*>(payload.data()), payload.size()})
      .has_value();
}

std::string NameOf(const UdpFlow& flow) {
  return absl::StrCat(AddressOf(flow), ":", flow.destination_port);
}

}  // namespace

std::string AddressOf(const UdpFlow& flow) {
  const uint32_t address = flow.source_address;
  return absl::StrFormat("%d.%d.%d.%d", address >> 24, address >> 16 & 0xFF, address >> 8 & 0xFF,
                         address & 0xFF);
}

void PacketSample::Add(const std::string& payload) {
  constexpr size_t kMaxPayloads = 16;
  if (payloads_.size() < kMaxPayloads && IsLidarPacket(payload)) payloads_.push_back(payload);
  if (payloads_.empty() && unsupported_.empty())
    unsupported_ = DescribeUnsupportedPacket(BytesOf(payload));
  if (device_calibration_.empty()) device_calibration_ = HeliosCalibrationIn(BytesOf(payload));
}

bool PacketSample::AwaitsDevicePacket() const {
  return device_calibration_.empty() && !payloads_.empty() &&
         MakeOfPacket(BytesOf(payloads_.front())) == SensorMake::kRoboSense;
}

bool PacketSample::IsData(const std::string& payload) const {
  SIGHTLINE_CHECK(!payloads_.empty());
  if (IsHeliosDevicePacket(BytesOf(payload))) return false;
  return payload.size() == payloads_.front().size() || IsLidarPacket(payload);
}

void SensorSurvey::Add(const Datagram& datagram) {
  constexpr TimeNs kDurationNs = kNsPerSecond / 4;  // More than a turn of the slowest head.
  constexpr TimeNs kDevicePacketPatienceNs = 5 * kNsPerSecond / 2;
  const auto& [flow, packet] = datagram;
  if (IsHeliosDevicePacket(BytesOf(packet.payload))) return AddDevicePacket(datagram);
  if (!IsLidarPacket(packet.payload)) return AddOther(datagram);
  if (samples_.size() < kMaxSurveyedSensors || samples_.contains(flow)) {
    PacketSample& sample = samples_[flow];
    sample.Add(packet.payload);
    if (sample.AwaitsDevicePacket() && device_packets_.contains(flow.source_address))
      sample.Add(device_packets_[flow.source_address]);
  }
  if (!Suits(flow)) return;
  if (!first_time_) first_time_ = packet.arrival_time;
  const TimeNs elapsed = std::abs(packet.arrival_time - *first_time_);
  done_ = done_ || elapsed > (AwaitsDevicePacket() ? kDevicePacketPatienceNs : kDurationNs);
}

// It goes to another port than the data packets, so only the address connects them.
void SensorSurvey::AddDevicePacket(const Datagram& datagram) {
  const uint32_t address = datagram.flow.source_address;
  if (device_packets_.size() < kMaxSurveyedSensors)
    device_packets_[address] = datagram.packet.payload;
  for (auto& [flow, sample] : samples_) {
    if (flow.source_address == address && sample.AwaitsDevicePacket())
      sample.Add(datagram.packet.payload);
  }
}

bool SensorSurvey::AwaitsDevicePacket() const {
  return std::ranges::any_of(samples_, [this](const auto& sender) {
    return sender.second.AwaitsDevicePacket() && Suits(sender.first);
  });
}

void SensorSurvey::AddOther(const Datagram& datagram) {
  constexpr TimeNs kPatienceNs = 5 * kNsPerSecond;
  const auto& [flow, packet] = datagram;
  if (first_time_ || !Suits(flow)) return;
  if (!unsupported_.empty()) {
    done_ = done_ || packet.arrival_time - unsupported_since_ > kPatienceNs;
  } else if (const std::string what = DescribeUnsupportedPacket(BytesOf(packet.payload));
             !what.empty()) {
    unsupported_ = absl::StrCat(NameOf(flow), " sends ", what);
    unsupported_since_ = packet.arrival_time;
  }
}

bool SensorSurvey::Suits(const UdpFlow& flow) const {
  return choice_.empty() || choice_ == NameOf(flow) || choice_ == AddressOf(flow) ||
         choice_ == absl::StrCat(flow.destination_port);
}

std::vector<std::string> SensorSurvey::Senders() const {
  std::vector<std::string> senders;
  for (const auto& [flow, sample] : samples_) senders.push_back(NameOf(flow));
  return senders;
}

absl::StatusOr<FoundSensor> SensorSurvey::Choose() const {
  if (!first_time_ && !unsupported_.empty()) return absl::UnimplementedError(unsupported_);
  if (samples_.empty()) {
    return absl::NotFoundError(
        "no UDP packets of a Velodyne, Ouster, Hesai or RoboSense sensor were found");
  }
  std::vector<FoundSensor> suiting;
  std::vector<std::string> names;
  for (const auto& [flow, sample] : samples_) {
    if (Suits(flow)) suiting.push_back({flow, sample});
    const std::string model(DetectModel(sample.payloads()));
    names.push_back(absl::StrCat(NameOf(flow), " (", model.empty() ? "unknown model" : model, ")"));
  }
  if (suiting.size() == 1) return suiting.front();
  return absl::InvalidArgumentError(
      absl::StrCat(suiting.empty() ? "there is no sensor " + choice_ : "there are several sensors",
                   "; choose with --sensor among ", absl::StrJoin(names, ", ")));
}

}  // namespace sightline::internal
