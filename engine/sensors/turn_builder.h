#ifndef SIGHTLINE_ENGINE_SENSORS_TURN_BUILDER_H_
#define SIGHTLINE_ENGINE_SENSORS_TURN_BUILDER_H_

#include <algorithm>
#include <array>
#include <bitset>
#include <cstdint>
#include <span>

#include "engine/core/scan.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

// Fills the range image of one turn. A share is a part of that turn: 0 at its start, 1 at its end.
class TurnBuilder {
 public:
  // The nearest duration of a turn that a head can have.
  static double PlausiblePeriod(double period_s) { return std::clamp(period_s, 0.02, 0.5); }

  // Reuses the memory of `spare`.
  void Open(int columns, int rings, int slices, double cut_azimuth_rad, Scan spare);
  bool is_open() const { return open_; }

  // Places the echoes of a packet that began at `head_share`, up to the first that lies outside
  // this turn, and returns their number. A firing whose cell is taken moves on by one column, and
  // is discarded if that is taken too.
  int Place(std::span<const LaserReturn> echoes, double head_share,
            const std::array<uint8_t, 256>& intensity_scale);

  // False if a packet that begins at `share` was registered before.
  bool Register(double share);

  // Notes that the head was at `share`, which may lie outside the turn, at `time`.
  void AddHeadSample(double share, TimeNs time);
  bool has_head_samples() const { return clock_.samples > 0; }

  // Times the columns and hands the scan out. `period_s` is the duration of a turn: it is updated,
  // or used as it is if the samples are too few to tell. No column is timed before `earliest`.
  // Needs a head sample.
  Scan Finish(TimeNs earliest, double* period_s);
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

  // Empties the columns up to `column`, and some more.
  void EmptyThrough(int column);

  bool open_ = false;
  Scan scan_;
  int emptied_columns_ = 0;  // The others still hold a former scan.
  std::bitset<1 << 16> packet_starts_;
  Clock clock_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_TURN_BUILDER_H_
