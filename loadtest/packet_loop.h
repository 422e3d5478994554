#ifndef SIGHTLINE_LOADTEST_PACKET_LOOP_H_
#define SIGHTLINE_LOADTEST_PACKET_LOOP_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "loadtest/lap.h"

namespace sightline::load {

// An endless repetition of a Lap, as batches of packets numbered from 0. Times and poses continue
// from lap to lap; only the surroundings repeat. Many threads may read it at once.
class PacketLoop {
 public:
  // A batch spans at most `max_batch_duration`, and ends early with a scan's last packet.
  static absl::StatusOr<PacketLoop> Create(Lap lap, TimeNs max_batch_duration);

  const RecordingInfo& info() const { return lap_.info; }
  int scans_per_lap() const { return static_cast<int>(scan_starts_.size()); }
  TimeNs scan_period() const { return lap_.duration / scans_per_lap(); }
  // From a scan's end until its last packet, which brings the returns of the trailing lasers.
  TimeNs last_packet_delay() const { return last_packet_delay_; }

  // The batch after the one that completes the given scan of the first lap.
  int64_t BatchAfterScan(int scan) const { return scan_starts_[scan]; }
  bool CompletesScan(int64_t batch) const { return At(batch).completes_scan; }
  // The arrival of its last packet.
  TimeNs DueTime(int64_t batch) const;

  // Reuses the memory in `packets`.
  void GetPackets(int64_t batch, PacketBatch* packets) const;
  // The pose at the batch's due time. Needs info().has_poses.
  TimedPose GetPose(int64_t batch) const;

 private:
  struct Batch {
    size_t first_packet = 0;
    size_t last_packet = 0;
    bool completes_scan = false;
  };

  explicit PacketLoop(Lap lap) : lap_(std::move(lap)) {}

  absl::Status FormBatches(TimeNs max_batch_duration);
  const Batch& At(int64_t batch) const { return batches_[batch % batches_.size()]; }
  int64_t LapOf(int64_t batch) const { return batch / batches_.size(); }
  TimeNs TimeShift(int64_t lap) const { return lap_.clock_shift + lap * lap_.duration; }
  void GetPacket(int64_t lap, size_t index, Packet* packet) const;

  Lap lap_;
  std::vector<Batch> batches_;  // Of one lap.
  std::vector<int64_t> scan_starts_;
  TimeNs last_packet_delay_ = 0;
};

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_PACKET_LOOP_H_
