#include "loadtest/lap.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "engine/core/check.h"
#include "engine/sensors/geodetic_frame.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/sensor_clock.h"
#include "engine/sensors/sensor_identity.h"

namespace sightline::load {
namespace {

constexpr TimeNs kHourNs = 3600 * kNsPerSecond;
constexpr TimeNs kMaxGapNs = kNsPerSecond / 2;
constexpr TimeNs kShortestTurnNs = kNsPerSecond / 50;

// Stamps that we cannot rewrite restart with every lap. SensorClock tolerates that, unless they
// agree with the arrival times: then it trusts them, and time goes back. This shift puts the
// arrival times just past the stamps, so that the two do not agree for an hour.
TimeNs ShiftAwayFromStamps(TimeNs time, TimeNs stamp) {
  return (stamp - time) % kHourNs + 2 * SensorClock::kAgreementNs;
}

class LapReader {
 public:
  LapReader(RecordingInfo info, std::unique_ptr<PacketDecoder> decoder, TimeNs max_duration)
      : decoder_(std::move(decoder)), max_duration_(max_duration), lap_{.info = std::move(info)} {}

  bool is_full() const { return full_; }

  void operator()(const PacketBatch& batch) {
    for (const Packet& packet : batch) {
      if (!full_ && packet.sensor == 0) Add(packet);
    }
  }
  void operator()(const TimedPose& pose) {
    if (lap_.poses.empty() || pose.time > lap_.poses.back().time) lap_.poses.push_back(pose);
  }
  void operator()(const GeodeticPose& pose) {
    if (const absl::StatusOr<TimedPose> local = frame_.ToLocal(pose); local.ok()) (*this)(*local);
  }
  void operator()(const PointCloud& /*cloud*/) {}
  void operator()(const GreyImage& /*image*/) {}
  void operator()(const RecordingWarning& /*warning*/) {}

  absl::StatusOr<Lap> Finish() && {
    if (!full_ && !lap_.packets.empty()) {
      EndLapIfBackAtStart(lap_.packets.back().arrival_time + last_.duration,
                          last_.head_turns + last_.sweep_turns + last_.skipped_turns);
    }
    if (lap_packets_ == 0) {
      return absl::InvalidArgumentError("the recording holds no whole turn of the sensor");
    }
    lap_.packets.resize(lap_packets_);
    lap_.info.has_poses = lap_.info.has_poses && lap_.poses.size() >= 2;
    if (all_stamped_) {
      const Packet& first = lap_.packets.front();
      lap_.has_rewritable_stamps = MakeOfPacket(BytesOf(first.payload)) == SensorMake::kVelodyne;
      if (!lap_.has_rewritable_stamps) {
        lap_.clock_shift = ShiftAwayFromStamps(first.arrival_time, *first_.stamp);
      }
    }
    return std::move(lap_);
  }

 private:
  // Leaves out packets that are bad or out of order, and stops at a gap.
  void Add(const Packet& packet) {
    if (!decoder_->Decode(BytesOf(packet.payload), &next_).ok() || next_.firings == 0) return;
    all_stamped_ = all_stamped_ && next_.stamp.has_value();
    TimeNs time = packet.arrival_time;
    if (lap_.packets.empty()) {
      first_ = next_;
    } else {
      const TimeNs last_time = lap_.packets.back().arrival_time;
      const TimeNs step = all_stamped_
                              ? std::llround(std::remainder(*next_.stamp - *last_.stamp, kHourNs))
                              : time - last_time;
      if (step < 0) return;
      time = last_time + step;
      full_ = step > kMaxGapNs || time - lap_.packets.front().arrival_time > max_duration_;
      if (full_) return;
      EndLapIfBackAtStart(time, next_.head_turns);
    }
    lap_.packets.push_back({time, packet.payload});
    std::swap(last_, next_);
  }

  // Ends the lap here if the next packet, which the arguments describe, has the azimuth of the
  // first.
  void EndLapIfBackAtStart(TimeNs time, double head_turns) {
    const TimeNs duration = (time - lap_.packets.front().arrival_time + 500) / 1000 * 1000;
    const double off_turns = std::abs(std::remainder(head_turns - first_.head_turns, 1.0));
    if (duration < kShortestTurnNs || off_turns > first_.sweep_turns / 2) return;
    lap_.duration = duration;
    lap_packets_ = lap_.packets.size();
  }

  std::unique_ptr<PacketDecoder> decoder_;
  TimeNs max_duration_;
  GeodeticFrame frame_;
  DecodedPacket first_;
  DecodedPacket last_;
  DecodedPacket next_;
  bool all_stamped_ = true;
  bool full_ = false;
  size_t lap_packets_ = 0;
  Lap lap_;
};

}  // namespace

Pose Lap::PoseAt(TimeNs time) const {
  SIGHTLINE_CHECK(poses.size() >= 2);
  const auto after =
      std::partition_point(poses.begin() + 1, poses.end() - 1,
                           [time](const TimedPose& pose) { return pose.time < time; });
  const TimedPose& before = *(after - 1);
  const double share = ToSeconds(time - before.time) / ToSeconds(after->time - before.time);
  return Interpolate(before.world_from_vehicle, after->world_from_vehicle, share);
}

absl::StatusOr<Lap> ReadLap(Recording* recording, TimeNs max_duration) {
  const RecordingInfo& info = recording->info();
  if (info.sensor_model.empty()) {
    return absl::InvalidArgumentError("the load is made of sensor packets, but this " +
                                      info.description + " holds point clouds");
  }
  absl::StatusOr<std::unique_ptr<PacketDecoder>> decoder =
      CreatePacketDecoder(info.sensor_model, info.calibration);
  if (!decoder.ok()) return decoder.status();
  LapReader reader(info, *std::move(decoder), max_duration);
  for (Record record; !reader.is_full();) {
    const absl::StatusOr<bool> more = recording->Next(&record);
    if (!more.ok()) return more.status();
    if (!*more) break;
    std::visit(reader, record);
  }
  return std::move(reader).Finish();
}

}  // namespace sightline::load
