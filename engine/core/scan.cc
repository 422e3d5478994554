#include "engine/core/scan.h"

#include <algorithm>

namespace sightline {

void Scan::Reset(int new_columns, int new_rings, int new_slices) {
  Reshape(new_columns, new_rings, new_slices);
  EmptyColumns(0, columns);
}

void Scan::Reshape(int new_columns, int new_rings, int new_slices) {
  columns = new_columns;
  rings = new_rings;
  slices = new_slices;
  column_time.assign(columns, 0);
  // Growing by itself, a vector would take twice the memory.
  const auto resize = [this](auto& attribute) {
    attribute.reserve(cells());
    attribute.resize(cells());
  };
  for (auto* coordinate : {&x, &y, &z}) resize(*coordinate);
  resize(intensity);
  cell_of_input.clear();
  point_time_s.clear();
  invalid_points = 0;
  lost_packets = 0;
  rings_set_aside = false;
}

void Scan::EmptyColumns(int first, int end) {
  const auto empty = [&](auto& attribute) {
    std::fill(attribute.begin() + CellAt(first, 0), attribute.begin() + CellAt(end, 0), 0);
  };
  for (auto* coordinate : {&x, &y, &z}) empty(*coordinate);
  empty(intensity);
}

}  // namespace sightline
