#ifndef SIGHTLINE_ENGINE_PREPROCESSING_CONSISTENCY_GRID_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_CONSISTENCY_GRID_H_

#include <cstdint>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/preprocessing/sight_history.h"

namespace sightline {

// What a cell's history of free and hit says about the thing in it.
//
//   kEmpty   -- hit, and it has moved in --> kEntered  -- hit for a long time --> kSettled
//   kEmpty   -- hit, place never seen -----> kAppeared -- hit for a moment -----> kSettled
//   kEntered -- hit for a long time by a track --> kHeld -- the track ends -----> kSettled
//   kAppeared, kEntered, kHeld -- not hit for a moment --> kEmpty
//   kSettled -- seen free, or not hit for seconds -------> kEmpty
enum class CellState : uint8_t { kEmpty, kAppeared, kEntered, kHeld, kSettled };
inline constexpr int kCellStateCount = 5;

constexpr bool HasMoved(CellState state) {
  return state == CellState::kEntered || state == CellState::kHeld;
}

// A state machine for each 0.2 m cell around the vehicle (Rieken and Maurer 2020, III-G). Hits are
// stored in the cells; whether a cell was free is asked of the last scans when a hit needs it.
class ConsistencyGrid {
 public:
  ConsistencyGrid(double appeared_settles_s, double entered_settles_s);

  void Clear();
  void BeginScan(const PlacedScan& scan);

  // Starts to fetch the cell that a later Hit will need.
  void Prepare(const Volume& volume) const {
    __builtin_prefetch(&cells_[IndexOf(PlaceOf(volume.x, volume.y))]);
  }
  // Registers a hit and returns the cell's state.
  CellState Hit(const Volume& volume, bool by_track);

 private:
  // The grid is a torus, wider than a vehicle drives while a cell is remembered.
  static constexpr int kSideShift = 10;
  static constexpr int kSide = 1 << kSideShift;
  static constexpr double kCellM = 0.2;
  static constexpr float kCellsPerM = 1 / kCellM;

  struct Cell {
    uint16_t last_hit = 0;  // In ticks, which wrap round.
    uint8_t held_ticks = 0;
    CellState state : 7 = CellState::kEmpty;
    bool by_track : 1 = false;
  };

  struct Place {
    int x;
    int y;
  };

  Place PlaceOf(float local_x, float local_y) const {
    return {FloorToInt(local_x * kCellsPerM + origin_x_),
            FloorToInt(local_y * kCellsPerM + origin_y_)};
  }
  // Cells lie in strips four wide, so that those around a place share lines and pages of memory.
  static int IndexOf(Place place) {
    return (place.x & (kSide - 4)) << kSideShift | (place.y & (kSide - 1)) << 2 | (place.x & 3);
  }
  // Whether a cell at or beside `place` passes the test.
  template <typename Test>
  bool AnyAround(Place place, Test test) const;
  int TicksSinceHit(const Cell& cell) const { return static_cast<uint16_t>(now_ - cell.last_hit); }
  bool IsSettled(const Cell& cell) const;

  bool HasMovedIn(const Volume& volume, bool by_track) const;
  void ForgetSomeRows();

  int appeared_settles_ticks_;
  int entered_settles_ticks_;
  SightHistory history_;
  std::vector<Cell> cells_;
  float origin_x_ = 0;  // The local frame's origin on the torus, in cells.
  float origin_y_ = 0;
  uint16_t now_ = 0;
  int next_row_to_forget_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_CONSISTENCY_GRID_H_
