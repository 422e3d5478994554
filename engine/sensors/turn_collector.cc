#include "engine/sensors/turn_collector.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sightline::internal {
namespace {

// A longer silence, or a longer step back in time, ends the stream.
constexpr TimeNs kMaxGapNs = kNsPerSecond;
// The turn in which a stream starts or ends is dropped unless this much of it was sent.
constexpr double kMinTurnCovered = 0.5;
constexpr int kSweepWindowPackets = 256;

int64_t TurnOf(double phase) { return static_cast<int64_t>(std::floor(phase)); }

// Slightly more columns than firings, so that a firing which finds its cell taken soon finds a
// spare one. Keeps `current` while that suits, so that the shape of scans is steady.
int ChooseColumns(double firings_per_turn, int current) {
  constexpr int kMultiple = 32;
  if (current >= 1.002 * firings_per_turn && current <= 1.02 * firings_per_turn + kMultiple) {
    return current;
  }
  const double wanted = std::min<double>(1.008 * firings_per_turn, Scan::kMaxColumns);
  return std::max(Scan::kMinColumns, kMultiple * static_cast<int>(std::ceil(wanted / kMultiple)));
}

}  // namespace

TurnCollector::TurnCollector(const SensorLayout& layout, double cut_azimuth_rad)
    : layout_(layout), cut_azimuth_rad_(cut_azimuth_rad), scans_(kMaxFinishedScans) {}

void TurnCollector::Add(const DecodedPacket& packet) {
  if (streaming_ && std::abs(packet.time - time_) > kMaxGapNs) Flush();
  double advance_turns = 0;
  if (streaming_) {
    advance_turns = AdvanceTo(packet);
    if (advance_turns == 0) return;  // A duplicate.
  } else {
    StartStream(packet);
  }

  const double phase = head_phase_ + advance_turns;
  if (advance_turns > 0) {
    Advance(packet, advance_turns);
  } else if (lost_packets_ > 0) {
    --lost_packets_;  // It was only late.
  }
  if (TurnBuilder* turn = Turn(TurnOf(phase), packet)) {
    turn->AddHeadSample(phase - TurnOf(phase), packet.time);
  }
  PlaceReturns(packet, phase);
}

void TurnCollector::StartStream(const DecodedPacket& packet) {
  streaming_ = true;
  // The cut is counter-clockwise and the head's bearing clockwise, hence the sum.
  first_phase_ = head_phase_ = packet.head_turns + cut_azimuth_rad_ / (2 * kPi);
  head_turns_ = packet.head_turns;
  time_ = packet.time;
  sweep_turns_ = packet.sweep_turns;
  sweep_samples_ = 1;
  oldest_turn_ = TurnOf(head_phase_ - layout_.max_beam_lag_turns);
}

double TurnCollector::AdvanceTo(const DecodedPacket& packet) const {
  const double by_azimuth = std::remainder(packet.head_turns - head_turns_, 1.0);
  // A receiver that stalls delays packets without losing any.
  if (!packet.stamped && std::abs(by_azimuth) < 1.5 * sweep_turns_) return by_azimuth;
  // The azimuth gives the fraction of a turn precisely, and the clock the whole turns.
  const double by_clock = ToSeconds(packet.time - time_) / period_s_;
  return by_azimuth + std::round(by_clock - by_azimuth);
}

void TurnCollector::Advance(const DecodedPacket& packet, double advance_turns) {
  // A sweep far from the mean is a change of return mode or speed, and starts a new mean.
  if (std::abs(packet.sweep_turns / sweep_turns_ - 1) > 0.25) sweep_samples_ = 0;
  const int lost = std::max<int>(0, std::lround(advance_turns / sweep_turns_) - 1);
  sweep_samples_ = std::min(sweep_samples_ + 1, kSweepWindowPackets);
  sweep_turns_ += (packet.sweep_turns - sweep_turns_) / sweep_samples_;

  // Each turn that ends within the gap is told its own part of the loss.
  const double gap_start = head_phase_;
  head_phase_ += advance_turns;
  head_turns_ = packet.head_turns;
  time_ = packet.time;
  int reported = 0;
  while (oldest_turn_ < TurnOf(head_phase_ - layout_.max_beam_lag_turns)) {
    const double share = std::max(0.0, (oldest_turn_ + 1 - gap_start) / advance_turns);
    const int lost_so_far = static_cast<int>(std::ceil(lost * share));
    lost_packets_ += lost_so_far - std::exchange(reported, lost_so_far);
    FinishOldestTurn();
  }
  lost_packets_ += lost - reported;
}

void TurnCollector::PlaceReturns(const DecodedPacket& packet, double head_phase) {
  const double head_share = head_phase - oldest_turn_;
  for (const LaserReturn& echo : packet.returns) {
    const double share = head_share + echo.beam_lead_turns;
    const int64_t turns_on = TurnOf(share);
    if (TurnBuilder* turn = Turn(oldest_turn_ + turns_on, packet)) {
      turn->Place(echo, share - turns_on);
    }
  }
}

TurnBuilder* TurnCollector::Turn(int64_t index, const DecodedPacket& packet) {
  if (index < oldest_turn_ || index > oldest_turn_ + 1) return nullptr;
  TurnBuilder& turn = turns_[index & 1];
  if (!turn.is_open()) {
    columns_ = ChooseColumns(packet.firings / sweep_turns_, columns_);
    turn.Open(columns_, layout_.rings, packet.slices, cut_azimuth_rad_);
  }
  return &turn;
}

void TurnCollector::FinishOldestTurn() {
  const double start = oldest_turn_;
  TurnBuilder& turn = turns_[oldest_turn_++ & 1];
  const double covered = std::min(head_phase_, start + 1) - std::max(first_phase_, start);
  if (!turn.is_open() || !turn.has_head_samples() || covered < kMinTurnCovered) {
    turn.Discard();
    return;
  }
  if (finished_ == kMaxFinishedScans) {
    std::rotate(scans_.begin(), scans_.begin() + 1, scans_.end());
    --finished_;
    lost_packets_ += static_cast<int>(std::lround(1 / sweep_turns_));
  }
  Scan& scan = scans_[finished_++];
  turn.Finish(&period_s_, &scan);
  scan.lost_packets = std::exchange(lost_packets_, 0);
}

void TurnCollector::Flush() {
  if (!std::exchange(streaming_, false)) return;
  FinishOldestTurn();
  FinishOldestTurn();
  lost_packets_ = 0;
}

bool TurnCollector::TakeScan(Scan* scan) {
  if (finished_ == 0) return false;
  std::swap(*scan, scans_.front());
  std::rotate(scans_.begin(), scans_.begin() + 1, scans_.begin() + finished_);
  --finished_;
  return true;
}

}  // namespace sightline::internal
