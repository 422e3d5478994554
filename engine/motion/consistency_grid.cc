#include "engine/motion/consistency_grid.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "engine/core/check.h"

namespace sightline {
namespace {

constexpr TimeNs kTickNs = 20'000'000;
constexpr int ToTicks(double seconds) { return static_cast<int>(seconds * kNsPerSecond / kTickNs); }

// A cell hit again within this time has been occupied throughout.
constexpr int kUnbrokenTicks = ToTicks(0.35);
constexpr int kRememberedTicks = ToTicks(2.0);
constexpr int kRowsForgottenPerScan = 2;

}  // namespace

ConsistencyGrid::ConsistencyGrid(const MotionOptions& options)
    : appeared_settles_ticks_(ToTicks(options.appeared_settles_s)),
      entered_settles_ticks_(ToTicks(options.entered_settles_s)),
      max_range_m_(options.max_range_m),
      cells_(kSide * kSide) {}

std::span<const CellState> ConsistencyGrid::Update(const SensorFrame& frame,
                                                   std::span<const uint8_t> in_track) {
  SIGHTLINE_CHECK(in_track.size() == frame.volumes.size());
  now_ = static_cast<uint16_t>(frame.time / kTickNs);
  origin_x_ = std::fmod(frame.origin().x / kCellM, kSide);
  origin_y_ = std::fmod(frame.origin().y / kCellM, kSide);
  ForgetSomeRows();
  FindNewHits(frame);
  const std::span<const Arrival> arrivals = arrivals_.Find(frame, new_hits_);

  states_.assign(frame.volumes.size(), CellState::kEmpty);
  for (int index = 0, next_new = 0; index < states_.size(); ++index) {
    if (cell_of_volume_[index] == kNoIndex) continue;
    const bool by_track = in_track[index] != 0;
    bool moved_in = false;
    if (next_new < new_hits_.size() && new_hits_[next_new] == index) {
      moved_in = HasMovedIn(frame.volumes[index], arrivals[next_new++], by_track);
    }
    states_[index] = Hit(moved_in, by_track, &cells_[cell_of_volume_[index]]);
  }
  return states_;
}

// Old cells must be emptied before their ticks come round again, after 21 minutes.
void ConsistencyGrid::ForgetSomeRows() {
  for (Cell& cell :
       std::span(cells_).subspan(next_row_to_forget_ * kSide, kRowsForgottenPerScan * kSide)) {
    if (TicksSinceHit(cell) > kRememberedTicks) cell = Cell();
  }
  next_row_to_forget_ = (next_row_to_forget_ + kRowsForgottenPerScan) % kSide;
}

void ConsistencyGrid::FindNewHits(const SensorFrame& frame) {
  constexpr int kPrefetchDistance = 12;
  const int count = static_cast<int>(frame.volumes.size());
  cell_of_volume_.resize(count);
  for (int index = 0; index < count; ++index) {
    const Volume& volume = frame.volumes[index];
    const bool gives_evidence = !frame.clusters.IsNoise(index) &
                                (volume.bottom_m <= kMaxEvidenceBottomM) &
                                (volume.range_m <= max_range_m_);
    cell_of_volume_[index] = gives_evidence ? IndexOf(Locate(volume.x, volume.y)) : kNoIndex;
  }
  new_hits_.clear();
  for (int index = 0; index < count; ++index) {
    __builtin_prefetch(
        &cells_[std::max(cell_of_volume_[std::min(index + kPrefetchDistance, count - 1)], 0)]);
    if (cell_of_volume_[index] == kNoIndex) continue;
    Cell& cell = cells_[cell_of_volume_[index]];
    if (cell.listed || !IsNewHit(cell)) continue;
    cell.listed = true;
    if (!IsBesideSettled(frame.volumes[index])) new_hits_.push_back(index);
  }
}

bool ConsistencyGrid::IsNewHit(const Cell& cell) const {
  return cell.state == CellState::kEmpty || TicksSinceHit(cell) > kUnbrokenTicks;
}

template <typename Test>
bool ConsistencyGrid::AnyAround(float local_x, float local_y, Test test) const {
  const Coordinates at = Locate(local_x, local_y);
  bool any = false;
  for (int x = at.x - 1; x <= at.x + 1; ++x) {
    for (int y = at.y - 1; y <= at.y + 1; ++y) any |= test(cells_[IndexOf({x, y})]);
  }
  return any;
}

// Leaves, and the edges of stationary things, flicker into the cells next to those that they fill.
// That is not motion.
bool ConsistencyGrid::IsBesideSettled(const Volume& volume) const {
  return AnyAround(volume.x, volume.y, [this](const Cell& cell) {
    return (cell.state == CellState::kSettled) & (TicksSinceHit(cell) <= kUnbrokenTicks);
  });
}

bool ConsistencyGrid::HasMovedIn(const Volume& volume, const Arrival& arrival,
                                 bool by_track) const {
  // A neighbour may have settled earlier in this very scan.
  if (!arrival.shows_motion() || IsBesideSettled(volume)) return false;
  if (arrival.into_free_space || by_track) return true;
  // If what stood in front was a track, then that has moved, and only uncovered this volume.
  return !AnyAround(arrival.from_x, arrival.from_y, [this](const Cell& cell) {
    return cell.by_track && TicksSinceHit(cell) <= kRememberedTicks;
  });
}

CellState ConsistencyGrid::Hit(bool moved_in, bool by_track, Cell* cell) const {
  const int gap_ticks = TicksSinceHit(*cell);
  if (IsNewHit(*cell)) {
    const bool still_settled = cell->state == CellState::kSettled && gap_ticks <= kRememberedTicks;
    if (moved_in) {
      cell->state = CellState::kEntered;
    } else if (!still_settled) {
      cell->state = CellState::kAppeared;
    }
    cell->held_ticks = 0;
    cell->listed = false;
  } else if (gap_ticks > 0) {
    cell->held_ticks = std::min(cell->held_ticks + gap_ticks, 255);
    if (cell->state == CellState::kAppeared) {
      if (cell->held_ticks >= appeared_settles_ticks_) cell->state = CellState::kSettled;
    } else if (cell->state != CellState::kSettled && cell->held_ticks >= entered_settles_ticks_) {
      cell->state = by_track ? CellState::kHeld : CellState::kSettled;
    }
  }
  SIGHTLINE_DCHECK(!cell->listed);
  cell->last_hit = now_;
  cell->by_track = by_track;
  return cell->state;
}

void ConsistencyGrid::Clear() { std::fill(cells_.begin(), cells_.end(), Cell{}); }

bool ConsistencyGrid::IsValid(const State& state) {
  return state.next_row_to_forget >= 0 && state.next_row_to_forget < kSide &&
         state.next_row_to_forget % kRowsForgottenPerScan == 0 &&
         std::all_of(state.cells.begin(), state.cells.end(), [](const SavedCell& cell) {
           return cell.index >= 0 && cell.index < kSide * kSide &&
                  cell.state <= CellState::kSettled;
         });
}

ConsistencyGrid::State ConsistencyGrid::Save() const {
  State state = {.next_row_to_forget = next_row_to_forget_};
  for (int index = 0; index < cells_.size(); ++index) {
    const Cell& cell = cells_[index];
    if (cell.state == CellState::kEmpty) continue;
    state.cells.push_back({index, cell.last_hit, cell.held_ticks, cell.state, cell.by_track});
  }
  return state;
}

void ConsistencyGrid::Restore(const State& state) {
  Clear();
  for (const SavedCell& cell : state.cells) {
    cells_[cell.index] = Cell{cell.last_hit, cell.held_ticks, cell.state, cell.by_track};
  }
  next_row_to_forget_ = state.next_row_to_forget;
}

}  // namespace sightline
