#ifndef SIGHTLINE_ENGINE_CORE_SCAN_H_
#define SIGHTLINE_ENGINE_CORE_SCAN_H_

#include <cstdint>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/core/time.h"

namespace sightline {

// One turn of the sensor as a range image, with one array per attribute.
//
// Columns divide the full circle evenly by the azimuth of the beam, in the order of the sweep,
// starting at the cut. Ring 0 is the lowest. Slices hold the returns of one firing, nearest first.
//
// A sensor that does not spin has no such order. Its scan is a point list: the cells hold the
// returns in any order, each with a time of its own.
struct Scan {
  static constexpr int kMinColumns = 64;
  static constexpr int kMaxColumns = 8192;
  static constexpr int kMaxRings = 256;
  static constexpr int kMaxSlices = 3;
  static constexpr int32_t kNoCell = -1;

  // Sets the shape and empties every cell. Keeps the memory.
  void Reset(int new_columns, int new_rings, int new_slices);
  // The same in two steps, for a writer that goes through the columns anyway. After the first, the
  // cells hold anything.
  void Reshape(int new_columns, int new_rings, int new_slices);
  void EmptyColumns(int first, int end);

  int cells() const { return columns * slices * rings; }
  int CellAt(int column, int ring, int slice = 0) const {
    return (column * slices + slice) * rings + ring;
  }
  bool HasReturn(int cell) const { return x[cell] != 0 || y[cell] != 0; }
  bool is_point_list() const { return !point_time_s.empty(); }
  TimeNs start_time() const { return column_time.front(); }
  TimeNs end_time() const { return column_time.back(); }
  double azimuth_step_rad() const { return (clockwise ? -2 : 2) * kPi / columns; }

  int columns = 0;
  int rings = 0;
  int slices = 0;
  // Where column 0 begins, counter-clockwise from the sensor's x axis.
  double cut_azimuth_rad = kPi;
  // The direction of the sweep, seen from above.
  bool clockwise = true;

  // Per column, never decreasing. Columns without a return have a time too.
  std::vector<TimeNs> column_time;

  // Per cell: finite metres in the sensor's frame at the column's time; 0 without a return.
  std::vector<float> x, y, z;
  // Per cell: 0 to 255 over the sensor's range of intensity.
  std::vector<uint8_t> intensity;

  // Per input point, in input order: its cell, or kNoCell if it was discarded.
  std::vector<int32_t> cell_of_input;

  int invalid_points = 0;  // Not finite, or absurdly distant.
  int lost_packets = 0;
  bool rings_set_aside = false;  // The cloud's ring numbers contradicted its points.

  // Only in a point list, per cell: when it was measured, in seconds after start_time().
  std::vector<float> point_time_s;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_SCAN_H_
