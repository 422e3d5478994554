#ifndef SIGHTLINE_ENGINE_SENSORS_TURN_COLLECTOR_H_
#define SIGHTLINE_ENGINE_SENSORS_TURN_COLLECTOR_H_

#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/scan.h"
#include "engine/sensors/blind_sectors.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/stream/stream_faults.h"
#include "engine/sensors/turn_builder.h"

namespace sightline::internal {

// Splits a stream of decoded packets into scans, and counts the packets that were lost.
//
// The phase is the head's angle in turns, measured from the cut and never wrapped. Turn n holds the
// beams whose phase lies in [n, n + 1). From one packet to the next, the azimuth gives the
// fractional part of the advance and the clock gives the whole turns. An advance of several
// packets' worth means loss, unless BlindSectors explains it. Lasers point ahead of and behind the
// head, so two turns are open near the cut. A turn is finished once the last laser has passed it.
class TurnCollector {
 public:
  // If more finished scans wait, the oldest is dropped, and counted as lost packets of the newest.
  static constexpr int kMaxFinishedScans = 8;

  TurnCollector(const SensorLayout& layout, double cut_azimuth_rad);

  // `time` is that of the first firing, on the vehicle's clock. `faults` are this packet's, and
  // pass to the scans that it is part of.
  void Add(const DecodedPacket& packet, TimeNs time, StreamFaults faults = {});
  // Finishes the open turns. The next packet starts a new stream.
  void Flush();
  // The same, but only a turn that the head has left behind is finished.
  void DiscardOpenTurns();

  const SensorLayout& layout() const { return layout_; }
  bool TakeScan(Scan* scan, StreamFaults* faults = nullptr);
  void Recycle(Scan scan);

 private:
  struct FinishedScan {
    Scan scan;
    StreamFaults faults;
  };

  void StartStream(const DecodedPacket& packet, TimeNs time);
  // How far the head has turned from the newest packet to this one. Negative for a late packet.
  double AdvanceTo(const DecodedPacket& packet, TimeNs time) const;
  void Advance(const DecodedPacket& packet, TimeNs time, double advance_turns);
  // The number of packets missing between the newest one and one that is `advance_turns` ahead.
  int CountLost(double advance_turns);
  void UncountLost(int64_t turn);  // Undoes the count for a packet that was only late.
  // Updates the mean angle that a packet covers.
  void UpdateMeanSweep(const DecodedPacket& packet);
  void DistributeReturns(const DecodedPacket& packet, double head_phase);
  // Returns turn `index`, which is opened if necessary. Null unless it is the oldest unfinished
  // turn or the next.
  TurnBuilder* Turn(int64_t index, const DecodedPacket& packet);
  void FinishOldestTurn();

  SensorLayout layout_;
  double cut_azimuth_rad_;
  std::array<uint8_t, 256> intensity_scale_;

  bool streaming_ = false;
  double first_phase_ = 0;
  // The phase, azimuth, following blind sector and time of the newest packet.
  double head_phase_ = 0;
  double head_turns_ = 0;
  double skipped_turns_ = 0;
  TimeNs time_ = 0;
  // The angle covered by the current run of packets that belong to turns already finished.
  double stale_turns_ = 0;
  TimeNs finished_until_ = 0;
  BlindSectors blind_sectors_;

  // The mean angle that recent packets covered, and the number of packets in that mean.
  double sweep_turns_ = 0;
  int sweep_samples_ = 0;
  double period_s_ = 0.1;
  int columns_ = 0;

  int64_t oldest_turn_ = 0;
  std::array<TurnBuilder, 2> turns_;      // Turn n is at n mod 2.
  std::array<int, 2> lost_packets_ = {};  // Of the oldest turn and the next.
  StreamFaults faults_;                   // Since the last turn was finished.
  std::vector<FinishedScan> finished_;    // Oldest first.
  Scan spare_;                            // Memory for the next turn.
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_TURN_COLLECTOR_H_
