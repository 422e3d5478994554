#ifndef SIGHTLINE_ENGINE_MOTION_CONSISTENCY_GRID_H_
#define SIGHTLINE_ENGINE_MOTION_CONSISTENCY_GRID_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/fast_math.h"
#include "engine/core/frame/motion_evidence.h"
#include "engine/core/frame/sensor_frame.h"
#include "engine/motion/arrivals.h"
#include "engine/motion/motion_options.h"

namespace sightline {

// Gives each volume (a vertical stack of returns) its evidence of motion (Rieken and Maurer 2020,
// III-G).
//
// Each 0.2 m cell around the vehicle runs the state machine of CellState. It also stores when it
// was last hit, for how long without a break, and whether a track covered it. It does not store
// free space: when it is hit anew, the ArrivalFinder tells whether the thing in it has moved there
// or has only come into view.
class ConsistencyGrid {
 public:
  // A cell that is not empty. Times are in ticks of 20 ms, which wrap round.
  struct SavedCell {
    int32_t index = 0;
    uint16_t last_hit = 0;
    uint8_t held_ticks = 0;
    CellState state = CellState::kEmpty;
    bool by_track = false;
  };
  struct State {
    std::vector<SavedCell> cells;
    int next_row_to_forget = 0;
  };

  explicit ConsistencyGrid(const MotionOptions& options);

  static bool IsValid(const State& state);
  State Save() const;
  void Restore(const State& state);
  void Clear();

  // Registers the frame's volumes, and returns the state of each one's cell; kEmpty for a volume
  // that gives no evidence. `in_track` is 1 for a volume in the box of a confirmed track. The
  // result is valid until the next call.
  std::span<const CellState> Update(const SensorFrame& frame, std::span<const uint8_t> in_track);

 private:
  // The grid is a torus, wider than a vehicle drives while a cell is remembered.
  static constexpr int kSideShift = 10;
  static constexpr int kSide = 1 << kSideShift;
  static constexpr double kCellM = 0.2;
  static constexpr float kCellsPerM = 1 / kCellM;

  struct Cell {
    uint16_t last_hit = 0;
    uint8_t held_ticks = 0;
    CellState state : 6 = CellState::kEmpty;
    bool by_track : 1 = false;
    // Set within Update, so that only the cell's first volume is asked about.
    bool listed : 1 = false;
  };
  struct Coordinates {
    int x;
    int y;
  };

  Coordinates Locate(float local_x, float local_y) const {
    return {FloorToInt(local_x * kCellsPerM + origin_x_),
            FloorToInt(local_y * kCellsPerM + origin_y_)};
  }
  // Cells are stored in strips four wide, so that neighbours share cache lines and pages.
  static int IndexOf(Coordinates at) {
    return (at.x & (kSide - 4)) << kSideShift | (at.y & (kSide - 1)) << 2 | (at.x & 3);
  }
  // Whether a cell at or beside the point passes the test.
  template <typename Test>
  bool AnyAround(float local_x, float local_y, Test test) const;
  int TicksSinceHit(const Cell& cell) const { return static_cast<uint16_t>(now_ - cell.last_hit); }
  bool IsNewHit(const Cell& cell) const;
  bool IsBesideSettled(const Volume& volume) const;
  bool HasMovedIn(const Volume& volume, const Arrival& arrival, bool by_track) const;

  void ForgetSomeRows();
  // Fills cell_of_volume_ and new_hits_.
  void FindNewHits(const SensorFrame& frame);
  CellState Hit(bool moved_in, bool by_track, Cell* cell) const;

  int appeared_settles_ticks_;
  int entered_settles_ticks_;
  double max_range_m_;
  std::vector<Cell> cells_;
  int next_row_to_forget_ = 0;

  // Of the present scan.
  float origin_x_ = 0;  // The local frame's origin on the torus, in cells.
  float origin_y_ = 0;
  uint16_t now_ = 0;
  std::vector<int32_t> cell_of_volume_;  // kNoIndex if it gives no evidence.
  std::vector<int32_t> new_hits_;        // The volumes whose arrival matters.
  std::vector<CellState> states_;
  ArrivalFinder arrivals_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOTION_CONSISTENCY_GRID_H_
