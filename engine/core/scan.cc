#include "engine/core/scan.h"

namespace sightline {

void Scan::Reset(int new_columns, int new_rings, int new_slices) {
  columns = new_columns;
  rings = new_rings;
  slices = new_slices;
  column_time.assign(columns, 0);
  x.assign(cells(), 0);
  y.assign(cells(), 0);
  z.assign(cells(), 0);
  intensity.assign(cells(), 0);
  cell_of_input.clear();
  invalid_points = 0;
  lost_packets = 0;
}

}  // namespace sightline
