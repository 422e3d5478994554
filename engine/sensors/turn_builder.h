#ifndef SIGHTLINE_ENGINE_SENSORS_TURN_BUILDER_H_
#define SIGHTLINE_ENGINE_SENSORS_TURN_BUILDER_H_

#include <algorithm>
#include <bitset>
#include <cstdint>

#include "engine/core/scan.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

// Fills the range image of one turn. A share is a part of that turn: 0 at its start, 1 at its end.
class TurnBuilder {
 public:
  // The nearest duration of a turn that a head can have.
  static double PlausiblePeriod(double period_s) { return std::clamp(period_s, 0.02, 0.5); }

  void Open(int columns, int rings, int slices, double cut_azimuth_rad);
  bool is_open() const { return open_; }

  // A firing whose cell is taken moves on by one column, and is discarded if that is taken too.
  // Its further echoes must follow it directly.
  void Place(const LaserReturn& echo, uint8_t intensity, double share);

  // False if a packet that begins at `share` was registered before.
  bool Register(double share);

  // Notes that the head was at `share`, which may lie outside the turn, at `time`.
  void AddHeadSample(double share, TimeNs time);
  bool has_head_samples() const { return clock_.samples > 0; }

  // Times the columns and swaps the scan out. `period_s` is the duration of a turn: it is updated,
  // or used as it is if the samples are too few to tell. No column is timed before `earliest`.
  // Needs a head sample.
  void Finish(TimeNs earliest, double* period_s, Scan* scan);
  void Discard() { open_ = false; }

 private:
  // Sums for the least-squares line of seconds since `origin` over share. A head's inertia keeps
  // it on that line, so the fit bridges lost packets and averages out the jitter of arrival times.
  struct Clock {
    TimeNs origin = 0;
    int samples = 0;
    double share = 0;
    double seconds = 0;
    double share_squared = 0;
    double share_seconds = 0;
  };

  int32_t FreeCell(int column, int ring) const;

  bool open_ = false;
  Scan scan_;
  std::bitset<1 << 16> packet_starts_;
  Clock clock_;
  int32_t firing_cell_ = Scan::kNoCell;  // Of the nearest echo of the last firing.
};

// These run for every return.

inline void TurnBuilder::Place(const LaserReturn& echo, uint8_t intensity, double share) {
  if (echo.slice == 0) firing_cell_ = FreeCell(static_cast<int>(share * scan_.columns), echo.ring);
  // A sensor that keeps sending without turning must not make the scan grow for ever.
  if (scan_.cell_of_input.size() >= 2 * static_cast<size_t>(scan_.cells())) return;
  if (firing_cell_ == Scan::kNoCell || echo.slice >= scan_.slices) {
    scan_.cell_of_input.push_back(Scan::kNoCell);
    return;
  }
  const int32_t cell = firing_cell_ + echo.slice * scan_.rings;
  scan_.x[cell] = echo.x;
  scan_.y[cell] = echo.y;
  scan_.z[cell] = echo.z;
  scan_.intensity[cell] = intensity;
  scan_.cell_of_input.push_back(cell);
}

inline int32_t TurnBuilder::FreeCell(int column, int ring) const {
  for (int candidate = column; candidate < std::min(column + 2, scan_.columns); ++candidate) {
    const int32_t cell = scan_.CellAt(candidate, ring);
    if (!scan_.HasReturn(cell)) return cell;
  }
  return Scan::kNoCell;
}

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_TURN_BUILDER_H_
