#include "engine/preprocessing/consistency_grid.h"

#include <algorithm>

namespace sightline {
namespace {

constexpr TimeNs kTickNs = 20'000'000;
constexpr int ToTicks(double seconds) { return static_cast<int>(seconds * kNsPerSecond / kTickNs); }

// A cell hit again within this time has been occupied throughout.
constexpr int kUnbrokenTicks = ToTicks(0.35);
constexpr int kRememberedTicks = ToTicks(2.0);

}  // namespace

ConsistencyGrid::ConsistencyGrid(double appeared_settles_s, double entered_settles_s)
    : appeared_settles_ticks_(ToTicks(appeared_settles_s)),
      entered_settles_ticks_(ToTicks(entered_settles_s)),
      cells_(kSide * kSide) {}

void ConsistencyGrid::Clear() {
  history_.Clear();
  std::fill(cells_.begin(), cells_.end(), Cell{});
}

void ConsistencyGrid::BeginScan(const PlacedScan& scan) {
  history_.Add(scan);
  now_ = static_cast<uint16_t>(scan.time / kTickNs);
  origin_x_ = std::fmod(scan.origin().x / kCellM, kSide);
  origin_y_ = std::fmod(scan.origin().y / kCellM, kSide);
  ForgetSomeRows();
}

// Old cells must go before their ticks come round again, after 21 minutes.
void ConsistencyGrid::ForgetSomeRows() {
  constexpr int kRowsPerScan = 2;
  for (Cell& cell : std::span(cells_).subspan(next_row_to_forget_ * kSide, kRowsPerScan * kSide)) {
    if (TicksSinceHit(cell) > kRememberedTicks) cell = Cell();
  }
  next_row_to_forget_ = (next_row_to_forget_ + kRowsPerScan) % kSide;
}

bool ConsistencyGrid::IsSettled(const Cell& cell) const {
  return cell.state == CellState::kSettled && TicksSinceHit(cell) <= kRememberedTicks;
}

template <typename Test>
bool ConsistencyGrid::AnyAround(Place place, Test test) const {
  bool any = false;
  for (int x = place.x - 1; x <= place.x + 1; ++x) {
    for (int y = place.y - 1; y <= place.y + 1; ++y) any |= test(cells_[IndexOf({x, y})]);
  }
  return any;
}

bool ConsistencyGrid::HasMovedIn(const Volume& volume, bool by_track) const {
  // Leaves, and the edges of things, flicker into the cells beside those that they fill.
  if (AnyAround(PlaceOf(volume.x, volume.y), [this](const Cell& cell) {
        return (cell.state == CellState::kSettled) & (TicksSinceHit(cell) <= kUnbrokenTicks);
      })) {
    return false;
  }
  const SightHistory::Arrival arrival = history_.Explain(volume);
  if (!arrival.receded) return arrival.into_free_space;
  // If it was a track that stood in front, it has only uncovered this.
  return by_track || !AnyAround(PlaceOf(arrival.from_x, arrival.from_y), [this](const Cell& cell) {
           return cell.by_track && TicksSinceHit(cell) <= kRememberedTicks;
         });
}

CellState ConsistencyGrid::Hit(const Volume& volume, bool by_track) {
  Cell& cell = cells_[IndexOf(PlaceOf(volume.x, volume.y))];
  const int gap_ticks = TicksSinceHit(cell);
  if (cell.state == CellState::kEmpty || gap_ticks > kUnbrokenTicks) {
    if (HasMovedIn(volume, by_track)) {
      cell.state = CellState::kEntered;
    } else if (!IsSettled(cell)) {
      cell.state = CellState::kAppeared;
    }
    cell.held_ticks = 0;
  } else if (gap_ticks > 0) {
    cell.held_ticks = std::min(cell.held_ticks + gap_ticks, 255);
    if (cell.state == CellState::kAppeared) {
      if (cell.held_ticks >= appeared_settles_ticks_) cell.state = CellState::kSettled;
    } else if (cell.state != CellState::kSettled && cell.held_ticks >= entered_settles_ticks_) {
      cell.state = by_track ? CellState::kHeld : CellState::kSettled;
    }
  }
  cell.last_hit = now_;
  cell.by_track = by_track;
  return cell.state;
}

}  // namespace sightline
