#include "clients/cli/forward/live_sensors.h"

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/memory/memory.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "clients/recordings/rig/rig_recording.h"

namespace sightline::cli {

absl::StatusOr<std::unique_ptr<LiveSensors>> LiveSensors::Open(const std::vector<Wanted>& wanted,
                                                               const std::string& interface,
                                                               Notices* notices) {
  auto sensors = absl::WrapUnique(new LiveSensors(notices));
  sensors->listeners_.reserve(wanted.size());
  std::map<std::string, const UdpListener*> by_address;
  for (const Wanted& sensor : wanted) {
    const UdpListener*& shared = by_address[sensor.listen];
    if (shared == nullptr) {
      absl::StatusOr<UdpListener> listener = UdpListener::Open(sensor.listen, interface);
      if (!listener.ok()) return listener.status();
      shared = &sensors->listeners_.emplace_back(*std::move(listener));
    }
    sensors->sensors_.push_back({sensor, shared, internal::SensorSurvey(sensor.choice)});
  }
  return sensors;
}

std::vector<PacketBatch> LiveSensors::Receive() {
  // The longest that a packet or a pose waits to be sent.
  constexpr std::chrono::milliseconds kBatchPeriod{5};
  constexpr size_t kMaxBatchPackets = 64;
  const Clock::time_point deadline = Clock::now() + kBatchPeriod;
  std::vector<PacketBatch> batches(sensors_.size());
  internal::Datagram datagram;
  for (bool is_full = false; !is_full && Clock::now() < deadline;) {
    bool is_idle = true;
    for (UdpListener& listener : listeners_) {
      if (!listener.Receive(/*timeout_ms=*/0, &datagram)) continue;
      is_idle = false;
      const std::optional<int> sensor = Assign(listener, datagram);
      if (!sensor) continue;
      datagram.packet.sensor = *sensor;
      batches[*sensor].push_back(std::exchange(datagram.packet, {}));
      is_full = is_full || batches[*sensor].size() == kMaxBatchPackets;
    }
    if (is_idle) UdpListener::AwaitAny(listeners_, /*timeout_ms=*/1);
  }
  std::erase_if(batches, [](const PacketBatch& batch) { return batch.empty(); });
  std::ranges::sort(batches, {},
                    [](const PacketBatch& batch) { return batch.back().arrival_time; });
  return batches;
}

std::optional<int> LiveSensors::Assign(const UdpListener& listener,
                                       const internal::Datagram& datagram) {
  for (size_t index = 0; index < sensors_.size(); ++index) {
    Sensor& sensor = sensors_[index];
    if (sensor.watch && sensor.found && sensor.found->flow == datagram.flow)
      return sensor.watch->Accept(datagram) ? std::optional<int>(index) : std::nullopt;
  }
  // It may be of a sensor that is still sought. Otherwise one watch on this port counts it.
  bool is_searched = false;
  SensorWatch* watch = nullptr;
  for (Sensor& sensor : sensors_) {
    if (sensor.listener != &listener) continue;
    if (sensor.watch) {
      if (watch == nullptr) watch = &*sensor.watch;
    } else {
      is_searched = true;
      Search(datagram, &sensor);
    }
  }
  if (!is_searched && watch != nullptr) watch->Accept(datagram);
  return std::nullopt;
}

void LiveSensors::Search(const internal::Datagram& datagram, Sensor* sensor) {
  sensor->survey.Add(datagram);
  if (!sensor->survey.done()) return;
  absl::StatusOr<internal::FoundSensor> found =
      std::exchange(sensor->survey, internal::SensorSurvey(sensor->wanted.choice)).Choose();
  for (const Sensor& other : sensors_) {
    if (found.ok() && other.found && other.found->flow == found->flow)
      found = absl::InvalidArgumentError("its source is also that of " + other.wanted.name);
  }
  if (found.ok()) {
    sensor->watch.emplace(&sensor->found.emplace(*std::move(found)), sensor->listener, notices_,
                          sensor->wanted.name);
  } else if (sensor->wanted.name.empty()) {
    refusal_.Update(found.status());
  } else {
    refusal_.Update({found.status().code(),
                     absl::StrCat("sensor ", sensor->wanted.name, ": ",
                                  internal::WithRigKeysForFlags(found.status().message()))});
  }
}

void LiveSensors::Check() {
  constexpr std::chrono::seconds kPatience{2};
  const bool complains = Clock::now() - last_complaint_ >= kPatience;
  if (complains) last_complaint_ = Clock::now();
  for (Sensor& sensor : sensors_) {
    if (sensor.watch) sensor.watch->Check();
    if (sensor.watch || !complains) continue;
    const auto& [name, listen, choice] = sensor.wanted;
    notices_->Warn(
        "no sensor " + name,
        absl::StrCat("no LiDAR ", choice.empty() ? "" : "at " + choice + " ",
                     name.empty() ? "" : "(" + name + ") ", "sends to ", sensor.listener->address(),
                     " yet. Check the sensor's destination address and port, and the firewall"));
  }
  if (complains && !refusal_.ok() && !all_found())
    notices_->Warn("refusal", std::string{refusal_.message()});
}

const internal::FoundSensor* LiveSensors::found(int sensor) const {
  const std::optional<internal::FoundSensor>& found = sensors_[sensor].found;
  return found ? &*found : nullptr;
}

bool LiveSensors::all_found() const {
  return std::ranges::all_of(sensors_,
                             [](const Sensor& sensor) { return sensor.found.has_value(); });
}

std::string LiveSensors::addresses() const {
  return absl::StrJoin(listeners_, ", ", [](std::string* out, const UdpListener& listener) {
    out->append(listener.address());
  });
}

int64_t LiveSensors::kernel_drops() const {
  int64_t drops = 0;
  for (const UdpListener& listener : listeners_) drops += listener.kernel_drops();
  return drops;
}

int64_t LiveSensors::ignored_packets() const {
  int64_t packets = 0;
  for (const Sensor& sensor : sensors_)
    packets += sensor.watch ? sensor.watch->ignored_packets() : 0;
  return packets;
}

}  // namespace sightline::cli
