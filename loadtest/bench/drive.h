#ifndef SIGHTLINE_LOADTEST_BENCH_DRIVE_H_
#define SIGHTLINE_LOADTEST_BENCH_DRIVE_H_

#include <vector>

#include "clients/recordings/recording.h"
#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "engine/engine_options.h"

namespace sightline::bench {

// A whole recording in memory, so that reading it is no part of any figure. It may last 40 s.
struct Drive {
  // Throws if the recording is broken. Of each cloud, it keeps one point in `stride`.
  explicit Drive(Recording* recording, int stride = 1);

  RecordingInfo info;
  // A recording has either clouds or packets.
  std::vector<PointCloud> clouds;
  std::vector<Packet> packets;

  std::vector<Scan> scans;
  PoseBuffer poses;
  EngineOptions options;  // The defaults, with the recording's vehicle.
};

}  // namespace sightline::bench

#endif  // SIGHTLINE_LOADTEST_BENCH_DRIVE_H_
