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

// Builds the range image of one turn. A "fraction" is a position within it, from 0 to 1.
//
// Each return goes into the column of its beam's azimuth. Column times come from a least-squares
// line of time over the head's azimuth, with one sample from each packet. A head's inertia keeps it
// close to that line, so the fit bridges lost packets and averages out jitter.
class TurnBuilder {
 public:
  // Clamps the duration of a turn to what a real sensor can have.
  static double PlausiblePeriod(double period_s) { return std::clamp(period_s, 0.02, 0.5); }

  // Reuses the memory of `spare`.
  void Open(int columns, int rings, int slices, double cut_azimuth_rad, Scan spare);
  bool is_open() const { return open_; }

  // Adds returns of a packet that began at `head_fraction`. Stops at the first that belongs to
  // another turn, and returns how many were consumed. If a firing's cell is occupied it takes the
  // next column, and is discarded if that is occupied too.
  int AddReturns(std::span<const LaserReturn> echoes, double head_fraction,
                 const std::array<uint8_t, 256>& intensity_scale);

  // Records that a packet begins at `fraction`. Returns false if one did before: it is a duplicate.
  bool MarkPacketStart(double fraction);

  // Adds a sample to the time fit: the head was at `fraction` at `time`. It may lie outside the
  // turn.
  void AddHeadSample(double fraction, TimeNs time);
  bool has_head_samples() const { return time_fit_.samples > 0; }

  // Sets the column times, none earlier than `earliest`, and returns the scan. `period_s` is the
  // duration of a turn. It is updated from the fit if the samples span enough of the turn, and is
  // otherwise used as given. Needs at least one head sample.
  Scan Finish(TimeNs earliest, double* period_s);
  void Discard() { open_ = false; }

 private:
  // The sums for the least-squares line of seconds since `origin` over fraction.
  struct TimeFit {
    TimeNs origin = 0;
    int samples = 0;
    double fraction = 0;
    double seconds = 0;
    double fraction_squared = 0;
    double fraction_seconds = 0;
  };

  // Clears the columns up to `column`, and a few beyond.
  void ClearThrough(int column);

  bool open_ = false;
  Scan scan_;
  int cleared_columns_ = 0;  // Later columns still hold the data of an old scan.
  std::bitset<1 << 16> packet_starts_;
  TimeFit time_fit_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_TURN_BUILDER_H_
