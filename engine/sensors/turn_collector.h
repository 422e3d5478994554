#ifndef SIGHTLINE_ENGINE_SENSORS_TURN_COLLECTOR_H_
#define SIGHTLINE_ENGINE_SENSORS_TURN_COLLECTOR_H_

#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/scan.h"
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

  void Add(const DecodedPacket& packet);
  // Finishes the open turns. The next packet starts a new stream.
  void Flush();
  bool TakeScan(Scan* scan);

 private:
  void StartStream(const DecodedPacket& packet);
  // The turns that the head has made since the newest packet; negative for a late packet.
  double AdvanceTo(const DecodedPacket& packet) const;
  void Advance(const DecodedPacket& packet, double advance_turns);
  void PlaceReturns(const DecodedPacket& packet, double head_phase);
  // Opens the turn if need be. Null unless it is the oldest unfinished one or the next.
  TurnBuilder* Turn(int64_t index, const DecodedPacket& packet);
  void FinishOldestTurn();

  SensorLayout layout_;
  double cut_azimuth_rad_;

  bool streaming_ = false;
  double first_phase_ = 0;
  // Of the newest packet.
  double head_phase_ = 0;
  double head_turns_ = 0;
  TimeNs time_ = 0;

  // The mean over recent packets, and how many of them it holds.
  double sweep_turns_ = 0;
  int sweep_samples_ = 0;
  double period_s_ = 0.1;
  int columns_ = 0;
  int lost_packets_ = 0;  // Not yet reported in a scan.

  int64_t oldest_turn_ = 0;
  std::array<TurnBuilder, 2> turns_;  // Turn n is at n mod 2.
  // The first `finished_` wait to be taken, oldest first. The rest only keep their memory.
  std::vector<Scan> scans_;
  int finished_ = 0;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_TURN_COLLECTOR_H_
