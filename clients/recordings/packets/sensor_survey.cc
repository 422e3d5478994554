#include "clients/recordings/packets/sensor_survey.h"

#include <cmath>
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "engine/core/check.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/sensor_identity.h"

namespace sightline::internal {
namespace {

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
}

bool PacketSample::IsData(const std::string& payload) const {
  SIGHTLINE_CHECK(!payloads_.empty());
  return payload.size() == payloads_.front().size() || IsLidarPacket(payload);
}

void SensorSurvey::Add(const Datagram& datagram) {
  constexpr size_t kMaxSensors = 64;
  constexpr TimeNs kDurationNs = kNsPerSecond / 4;  // More than a turn of the slowest head.
  const auto& [flow, packet] = datagram;
  if (!IsLidarPacket(packet.payload)) return AddOther(datagram);
  if (samples_.size() < kMaxSensors || samples_.contains(flow)) samples_[flow].Add(packet.payload);
  if (!Suits(flow)) return;
  if (!first_time_) first_time_ = packet.arrival_time;
  done_ = done_ || std::abs(packet.arrival_time - *first_time_) > kDurationNs;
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

absl::StatusOr<FoundSensor> SensorSurvey::Choose() const {
  if (!first_time_ && !unsupported_.empty()) return absl::UnimplementedError(unsupported_);
  if (samples_.empty()) {
    return absl::NotFoundError("no UDP packets of a Velodyne, Ouster or Hesai sensor were found");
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
