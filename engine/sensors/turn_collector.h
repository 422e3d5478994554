#ifndef SIGHTLINE_ENGINE_SENSORS_TURN_COLLECTOR_H_
#define SIGHTLINE_ENGINE_SENSORS_TURN_COLLECTOR_H_

#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/scan.h"
#include "engine/sensors/blind_sectors.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/turn_builder.h"

namespace sightline::internal {

// Follows the head through a stream of decoded packets, and deals their returns out to turns.
//
// The phase counts turns from the cut and never wraps: turn n holds the beams whose phase lies in
// [n, n + 1). Lasers lead and trail the head, so two turns are open around the cut.
class TurnCollector {
 public:
  // Beyond this the oldest scan is dropped, and counted in the next one's lost packets.
  static constexpr int kMaxFinishedScans = 8;

  TurnCollector(const SensorLayout& layout, double cut_azimuth_rad);

  // `time` is that of the first firing, on the vehicle's clock.
  void Add(const DecodedPacket& packet, TimeNs time);
  // Finishes the open turns. The next packet starts a new stream.
  void Flush();
  bool TakeScan(Scan* scan);
  void Recycle(Scan scan);

 private:
  void StartStream(const DecodedPacket& packet, TimeNs time);
  // The turns that the head has made since the newest packet; negative for a late packet.
  double AdvanceTo(const DecodedPacket& packet, TimeNs time) const;
  void Advance(const DecodedPacket& packet, TimeNs time, double advance_turns);
  // How many packets are missing between the newest one and one that is `advance_turns` on.
  int CountLost(double advance_turns);
  void UncountLost(int64_t turn);  // A packet of that open turn was only late.
  void FollowSpeed(const DecodedPacket& packet);
  void PlaceReturns(const DecodedPacket& packet, double head_phase);
  // Opens the turn if need be. Null unless it is the oldest unfinished one or the next.
  TurnBuilder* Turn(int64_t index, const DecodedPacket& packet);
  void FinishOldestTurn();

  SensorLayout layout_;
  double cut_azimuth_rad_;
  std::array<uint8_t, 256> intensity_scale_;

  bool streaming_ = false;
  double first_phase_ = 0;
  // Of the newest packet.
  double head_phase_ = 0;
  double head_turns_ = 0;
  double skipped_turns_ = 0;
  TimeNs time_ = 0;
  // The sweeps of the latest packets, as long as they all belong to finished turns.
  double stale_turns_ = 0;
  TimeNs finished_until_ = 0;
  BlindSectors blind_sectors_;

  // The mean over recent packets, and how many of them it holds.
  double sweep_turns_ = 0;
  int sweep_samples_ = 0;
  double period_s_ = 0.1;
  int columns_ = 0;

  int64_t oldest_turn_ = 0;
  std::array<TurnBuilder, 2> turns_;      // Turn n is at n mod 2.
  std::array<int, 2> lost_packets_ = {};  // Of the oldest turn and the next.
  std::vector<Scan> finished_;            // Oldest first.
  Scan spare_;                            // Memory for the next turn.
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_TURN_COLLECTOR_H_
