#ifndef SIGHTLINE_LOADTEST_LAP_H_
#define SIGHTLINE_LOADTEST_LAP_H_

#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/recording.h"

namespace sightline::load {

// A stretch of a packet recording that can be repeated seamlessly: it holds whole turns, so its
// first packet continues the azimuth of its last.
struct Lap {
  // The pose at `time`, which is on the recording's clock. Needs info.has_poses.
  Pose PoseAt(TimeNs time) const;

  RecordingInfo info;
  // If the sensor stamps its packets, their arrival times are derived from the stamps, without
  // jitter.
  PacketBatch packets;
  TimeNs duration = 0;  // From the first packet to its repetition, in whole microseconds.
  // True for Velodyne packets, whose stamps we can advance in each repetition.
  bool has_rewritable_stamps = false;
  // To be added to all times. See ShiftAwayFromStamps in lap.cc.
  TimeNs clock_shift = 0;
  std::vector<TimedPose> poses;  // By ascending time.
};

// Reads at most `max_duration` of a recording of packets.
absl::StatusOr<Lap> ReadLap(Recording* recording, TimeNs max_duration);

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_LAP_H_
