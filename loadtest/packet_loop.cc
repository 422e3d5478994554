#include "loadtest/packet_loop.h"

#include <algorithm>
#include <cstring>
#include <memory>

#include "engine/sensors/packet_assembler.h"
#include "engine/sensors/velodyne/velodyne_packet.h"

namespace sightline::load {
namespace {

void AdvanceVelodyneStamp(TimeNs duration, std::string* payload) {
  constexpr int64_t kHourUs = 3'600'000'000;
  char* const field = payload->data() + internal::VelodynePacket::kTailOffset;
  uint32_t stamp_us = 0;
  std::memcpy(&stamp_us, field, sizeof stamp_us);
  stamp_us = (stamp_us + duration / 1000) % kHourUs;
  std::memcpy(field, &stamp_us, sizeof stamp_us);
}

// Moves the pose at the lap's start to that at its end. It turns about the vertical only, so that
// the world does not tilt more with every lap.
Pose LapMotion(const Lap& lap) {
  const TimeNs start_time = lap.packets.front().arrival_time;
  const Pose start = lap.PoseAt(start_time);
  const Pose end = lap.PoseAt(start_time + lap.duration);
  const Quaternion turn = FromRollPitchYaw(0, 0, Heading(end) - Heading(start));
  return {end.position - Rotate(turn, start.position), turn};
}

Pose Repeated(Pose motion, int64_t times) {
  Pose total;
  for (; times > 0; times /= 2, motion = Normalised(motion * motion)) {
    if (times % 2 == 1) total = motion * total;
  }
  return total;
}

}  // namespace

absl::StatusOr<PacketLoop> PacketLoop::Create(Lap lap, TimeNs max_batch_duration) {
  PacketLoop loop(std::move(lap));
  if (absl::Status status = loop.FormBatches(max_batch_duration); !status.ok()) return status;
  return loop;
}

// Assembles scans as a server will. The first laps only bring the assembler to its steady state.
absl::Status PacketLoop::FormBatches(TimeNs max_batch_duration) {
  const absl::StatusOr<std::unique_ptr<PacketAssembler>> assembler =
      PacketAssembler::Create(info().sensor_model, info().calibration,
                              PacketAssemblerOptions::ForMount(info().vehicle_from_sensor));
  if (!assembler.ok()) return assembler.status();
  const int steady_lap = lap_.duration > kNsPerSecond ? 1 : 3;
  last_packet_delay_ = lap_.duration;
  Packet packet;
  Scan scan;
  size_t first = 0;
  for (int lap = 0; lap <= steady_lap; ++lap) {
    for (size_t index = 0; index < lap_.packets.size(); ++index) {
      GetPacket(lap, index, &packet);
      (*assembler)->Add(BytesOf(packet.payload), packet.arrival_time).IgnoreError();
      const bool completes_scan = (*assembler)->TakeScan(&scan);
      if (lap < steady_lap) continue;

      const bool is_last = index + 1 == lap_.packets.size() ||
                           lap_.packets[index + 1].arrival_time - lap_.packets[first].arrival_time >
                               max_batch_duration;
      if (!completes_scan && !is_last) continue;
      batches_.push_back({first, index, completes_scan});
      first = index + 1;
      if (!completes_scan) continue;
      scan_starts_.push_back(batches_.size());
      last_packet_delay_ = std::min(last_packet_delay_, packet.arrival_time - scan.end_time());
    }
  }
  if (!scan_starts_.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError("the recording gives no scan when repeated; use a longer one");
}

TimeNs PacketLoop::DueTime(int64_t batch) const {
  return lap_.packets[At(batch).last_packet].arrival_time + TimeShift(LapOf(batch));
}

void PacketLoop::GetPackets(int64_t batch, PacketBatch* packets) const {
  const Batch& range = At(batch);
  packets->resize(range.last_packet + 1 - range.first_packet);
  for (size_t i = 0; i < packets->size(); ++i) {
    GetPacket(LapOf(batch), range.first_packet + i, &(*packets)[i]);
  }
}

void PacketLoop::GetPacket(int64_t lap, size_t index, Packet* packet) const {
  *packet = lap_.packets[index];
  packet->arrival_time += TimeShift(lap);
  if (lap_.has_rewritable_stamps) AdvanceVelodyneStamp(TimeShift(lap), &packet->payload);
}

TimedPose PacketLoop::GetPose(int64_t batch) const {
  const Pose in_lap = lap_.PoseAt(lap_.packets[At(batch).last_packet].arrival_time);
  return {DueTime(batch), Repeated(LapMotion(lap_), LapOf(batch)) * in_lap};
}

}  // namespace sightline::load
