#include "service/ops/limits.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "service/ops/server_options.h"

namespace sightline::service_internal {

absl::Status CheckLimit(int64_t count, const char* what, const char* key, int limit) {
  if (count <= limit) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("there are ", count, " ", what, ", but limits.", key, " is ", limit));
}

absl::Status AtLimit(const char* what, const char* key, int limit) {
  return absl::ResourceExhaustedError(
      absl::StrCat("there is no room for another ", what, ": limits.", key, " is ", limit));
}

absl::Status CheckGridSize(const GridOptions& grid, const Limits& limits) {
  absl::Status in_range = CheckOptions(InGroup("grid", GridOptions(grid).List()));
  if (!in_range.ok()) return in_range;
  const int64_t side_cells = std::lround(grid.size_m / grid.cell_size_m);
  return CheckLimit(side_cells * side_cells, "cells in the grid", "max_grid_cells",
                    limits.max_grid_cells);
}

}  // namespace sightline::service_internal
