#include "engine/sensors/turn_collector.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "engine/core/check.h"

namespace sightline::internal {
namespace {

// A longer silence ends the stream.
constexpr TimeNs kMaxGapNs = kNsPerSecond;
// If packets of finished turns cover more than this, they are not just late: time has gone back.
constexpr double kMaxStaleTurns = 0.125;
// A turn that lacks packets waits this much longer for them.
constexpr double kGraceTurns = 0.06;
// The first and the last turn of a stream are dropped unless they are at least this complete.
constexpr double kMinTurnCovered = 0.5;
constexpr int kSweepWindowPackets = 256;

int64_t TurnOf(double phase) { return static_cast<int64_t>(std::floor(phase)); }

// Chooses slightly more columns than a laser has firings, so that a firing whose cell is occupied
// finds a free one nearby. Keeps `current` while it fits, so that scans keep their shape.
int ChooseColumns(double firings_per_turn, int current) {
  constexpr int kMultiple = 32;
  if (current >= 1.002 * firings_per_turn && current <= 1.02 * firings_per_turn + kMultiple) {
    return current;
  }
  const double wanted = std::min<double>(1.008 * firings_per_turn, Scan::kMaxColumns);
  return std::max(Scan::kMinColumns, kMultiple * static_cast<int>(std::ceil(wanted / kMultiple)));
}

// The table from a sensor's intensity byte to a Scan's. Asphalt has a reflectivity of a few
// percent, which is below kWeakIntensity. The square root raises it to about what an HDL-64E
// reports, and still separates retroreflectors from paint.
std::array<uint8_t, 256> IntensityScale(const SensorLayout& layout) {
  std::array<uint8_t, 256> scale;
  for (int raw = 0; raw < scale.size(); ++raw) {
    scale[raw] = layout.reports_reflectivity ? std::lround(std::sqrt(255.0 * raw)) : raw;
  }
  return scale;
}

}  // namespace

TurnCollector::TurnCollector(const SensorLayout& layout, double cut_azimuth_rad)
    : layout_(layout),
      cut_azimuth_rad_(cut_azimuth_rad),
      intensity_scale_(IntensityScale(layout)) {}

void TurnCollector::Add(const DecodedPacket& packet, TimeNs time, StreamFaults faults) {
  if (streaming_ && time - time_ > kMaxGapNs) Flush();
  faults_.time_unsure = faults_.time_unsure || faults.time_unsure;
  faults_.sensors_mixed = faults_.sensors_mixed || faults.sensors_mixed;
  if (streaming_ && head_phase_ + AdvanceTo(packet, time) < oldest_turn_) {
    stale_turns_ += packet.sweep_turns;
    if (stale_turns_ <= kMaxStaleTurns) return;
    Flush();
    faults_ = faults;
  }
  stale_turns_ = 0;
  if (!streaming_) StartStream(packet, time);

  const double advance_turns = AdvanceTo(packet, time);
  const double phase = head_phase_ + advance_turns;
  if (advance_turns > 0) Advance(packet, time, advance_turns);
  TurnBuilder* turn = Turn(TurnOf(phase), packet);
  const double fraction = phase - TurnOf(phase);
  if (turn == nullptr || !turn->MarkPacketStart(fraction)) return;  // A duplicate.
  if (advance_turns < 0) UncountLost(TurnOf(phase));
  turn->AddHeadSample(fraction, time);
  DistributeReturns(packet, phase);
}

void TurnCollector::StartStream(const DecodedPacket& packet, TimeNs time) {
  streaming_ = true;
  // A sum, because the cut's azimuth is counter-clockwise and the head's is clockwise.
  first_phase_ = head_phase_ = packet.head_turns + cut_azimuth_rad_ / (2 * kPi);
  head_turns_ = packet.head_turns;
  skipped_turns_ = packet.skipped_turns;
  time_ = time;
  // Scans may overlap in time only if time has gone back.
  if (time < finished_until_) finished_until_ = time - kMaxGapNs;
  blind_sectors_ = {};
  sweep_turns_ = 0;
  UpdateMeanSweep(packet);
  oldest_turn_ = TurnOf(head_phase_ - layout_.max_beam_lag_turns);
}

double TurnCollector::AdvanceTo(const DecodedPacket& packet, TimeNs time) const {
  const double by_azimuth = std::remainder(packet.head_turns - head_turns_, 1.0);
  // Without stamps, a time gap may only mean that the receiver stalled, so the azimuth decides.
  if (!packet.stamp && std::abs(by_azimuth) < 1.5 * sweep_turns_) return by_azimuth;
  // The azimuth gives the fraction of a turn precisely, and the clock the whole turns.
  const double by_clock = ToSeconds(time - time_) / period_s_;
  return by_azimuth + std::round(by_clock - by_azimuth);
}

void TurnCollector::Advance(const DecodedPacket& packet, TimeNs time, double advance_turns) {
  const int lost = CountLost(advance_turns);
  const double gap_start = head_phase_;
  head_phase_ += advance_turns;
  head_turns_ = packet.head_turns;
  skipped_turns_ = packet.skipped_turns;
  time_ = time;

  // Finishes the turns that the head has left, and charges each lost packet to the turn in which it
  // would have begun.
  for (int assigned = 0;; FinishOldestTurn()) {
    const double fraction = std::max(0.0, (oldest_turn_ + 1 - gap_start) / advance_turns);
    const int before_cut = static_cast<int>(std::min<double>(lost, fraction * (lost + 1)));
    lost_packets_[0] += before_cut - assigned;
    assigned = before_cut;
    const bool lacks_packets = lost_packets_[0] + lost_packets_[1] + lost - assigned > 0;
    const double grace_turns = lacks_packets ? kGraceTurns : 0;
    if (head_phase_ - layout_.max_beam_lag_turns - grace_turns < oldest_turn_ + 1) {
      lost_packets_[1] += lost - assigned;
      break;
    }
  }
  UpdateMeanSweep(packet);
}

int TurnCollector::CountLost(double advance_turns) {
  const double blind_turns =
      blind_sectors_.AddGap(head_phase_, head_phase_ + advance_turns, sweep_turns_);
  const double seen_turns = advance_turns - std::max(blind_turns, skipped_turns_);
  return std::max<int>(0, std::lround(seen_turns / sweep_turns_) - 1);
}

void TurnCollector::UncountLost(int64_t turn) {
  // A packet that begins right at the cut may have been counted on the other side.
  const int own = static_cast<int>(turn - oldest_turn_);
  SIGHTLINE_DCHECK(own == 0 || own == 1);
  int& lost = lost_packets_[lost_packets_[own] > 0 ? own : 1 - own];
  lost = std::max(0, lost - 1);
}

void TurnCollector::UpdateMeanSweep(const DecodedPacket& packet) {
  // A packet whose angle is far from the mean shows a new return mode or speed. The mean restarts.
  if (std::abs(packet.sweep_turns - sweep_turns_) > 0.25 * sweep_turns_) {
    sweep_samples_ = 0;
    period_s_ = TurnBuilder::PlausiblePeriod(ToSeconds(packet.duration) / packet.sweep_turns);
  }
  sweep_samples_ = std::min(sweep_samples_ + 1, kSweepWindowPackets);
  sweep_turns_ += (packet.sweep_turns - sweep_turns_) / sweep_samples_;
}

void TurnCollector::DistributeReturns(const DecodedPacket& packet, double head_phase) {
  const double head_fraction = head_phase - oldest_turn_;
  for (std::span echoes = packet.returns; !echoes.empty();) {
    const int64_t later = TurnOf(head_fraction + echoes.front().beam_lead_turns);
    TurnBuilder* turn = Turn(oldest_turn_ + later, packet);
    const int placed = turn ? turn->AddReturns(echoes, head_fraction - later, intensity_scale_) : 0;
    echoes = echoes.subspan(std::max(placed, 1));
  }
}

TurnBuilder* TurnCollector::Turn(int64_t index, const DecodedPacket& packet) {
  if (index < oldest_turn_ || index > oldest_turn_ + 1) return nullptr;
  TurnBuilder& turn = turns_[index & 1];
  if (!turn.is_open()) {
    columns_ = layout_.firings_per_turn > 0
                   ? layout_.firings_per_turn
                   : ChooseColumns(packet.firings / sweep_turns_, columns_);
    turn.Open(columns_, layout_.rings, packet.slices, cut_azimuth_rad_, std::exchange(spare_, {}));
  }
  return &turn;
}

void TurnCollector::FinishOldestTurn() {
  const double start = oldest_turn_;
  TurnBuilder& turn = turns_[oldest_turn_++ & 1];
  const double covered =
      std::min(head_phase_, start + 1) - std::max(first_phase_, start) + skipped_turns_;
  int lost = lost_packets_[0];
  lost_packets_ = {lost_packets_[1], 0};
  if (!turn.is_open() || !turn.has_head_samples() || covered < kMinTurnCovered) {
    if (covered >= kMinTurnCovered) lost_packets_[0] += lost;
    turn.Discard();
    return;
  }
  if (finished_.size() == kMaxFinishedScans) {
    finished_.erase(finished_.begin());
    lost += static_cast<int>(std::lround(1 / sweep_turns_));
  }
  finished_.push_back({turn.Finish(finished_until_, &period_s_), std::exchange(faults_, {})});
  Scan& scan = finished_.back().scan;
  scan.lost_packets = lost;
  finished_until_ = scan.end_time();
}

void TurnCollector::Flush() {
  if (!std::exchange(streaming_, false)) return;
  const StreamFaults faults = faults_;
  FinishOldestTurn();
  faults_ = faults;
  FinishOldestTurn();
  lost_packets_ = {};
  faults_ = {};
}

void TurnCollector::DiscardOpenTurns() {
  if (!std::exchange(streaming_, false)) return;
  if (head_phase_ >= oldest_turn_ + 1) FinishOldestTurn();
  for (TurnBuilder& turn : turns_) turn.Discard();
  lost_packets_ = {};
  faults_ = {};
}

bool TurnCollector::TakeScan(Scan* scan, StreamFaults* faults) {
  if (finished_.empty()) return false;
  Recycle(std::exchange(*scan, std::move(finished_.front().scan)));
  if (faults != nullptr) *faults = finished_.front().faults;
  finished_.erase(finished_.begin());
  return true;
}

void TurnCollector::Recycle(Scan scan) {
  if (scan.x.capacity() > spare_.x.capacity()) spare_ = std::move(scan);
}

}  // namespace sightline::internal
