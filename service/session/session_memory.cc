#include "service/session/session_memory.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "service/ops/limits.h"

namespace sightline::service_internal {
namespace {

int64_t CellsOf(const GridOptions& grid) {
  const int64_t side = std::lround(grid.size_m / grid.cell_size_m);
  return side * side;
}

// The sizes here are estimates from measurements.
int64_t FixedBytes(const EngineOptions& options) {
  constexpr int64_t kBytesPerSensor = 5 << 20;
  const int64_t pixels =
      options.camera ? int64_t{options.camera->width_px} * options.camera->height_px : 0;
  return kBytesPerSensor * options.sensors() + pixels * static_cast<int64_t>(kMaxWaitingImages + 1);
}

}  // namespace

SessionMemory::SessionMemory(const EngineOptions& options, const Limits* limits,
                             MemoryBudget* budget)
    : limits_(limits),
      lease_(budget),
      fixed_bytes_(FixedBytes(options)),
      most_grid_cells_(CellsOf(options.grid)),
      most_scan_cells_(options.sensors()) {}

int64_t SessionMemory::ScanCells() const {
  return std::accumulate(most_scan_cells_.begin(), most_scan_cells_.end(), int64_t{0});
}

// The cells of a scan stay in the history of the last scans.
int64_t SessionMemory::EngineBytes(int64_t grid_cells, int64_t scan_cells) const {
  constexpr int64_t kBytesPerGridCell = 17;
  constexpr int64_t kBytesPerScanCell = 100;
  return fixed_bytes_ + kBytesPerGridCell * grid_cells + kBytesPerScanCell * scan_cells;
}

absl::Status SessionMemory::CheckLimit(int64_t scan_cells) const {
  const int64_t mib = EngineBytes(most_grid_cells_, scan_cells) >> 20;
  const int64_t sensors = std::ssize(most_scan_cells_);
  if (mib <= sensors * limits_->max_session_memory_mib) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      absl::StrCat("the session would need ", mib, " MiB, but limits.max_session_memory_mib is ",
                   limits_->max_session_memory_mib, sensors > 1 ? " for each sensor" : ""));
}

absl::Status SessionMemory::Open() {
  const absl::Status status = CheckLimit(0);
  return status.ok() ? lease_.GrowTo(EngineBytes(0, 0)) : status;
}

absl::Status SessionMemory::MakeRoomFor(int sensor, const Scan& scan, size_t held_bytes) {
  // A point list's range image has up to this many times its cells.
  constexpr int64_t kResampled = 3;
  const int64_t cells = (scan.is_point_list() ? kResampled : 1) * scan.cells();
  int64_t& most = most_scan_cells_[sensor];
  const int64_t all_cells = ScanCells() - most + cells;
  // The size of a sensor's scans varies a little, and that must not make a full server drop them.
  const bool grows = cells > most + most / 8;
  absl::Status status = CheckLimit(all_cells);
  if (status.ok() && grows)
    status = lease_.GrowTo(EngineBytes(grid_cells_, all_cells) + static_cast<int64_t>(held_bytes));
  if (status.ok()) most = std::max(most, cells);
  return status;
}

absl::Status SessionMemory::Book(size_t waiting_bytes, size_t held_bytes) {
  constexpr int64_t kFreeBytesPerScanCell = 40;
  const int64_t bytes = EngineBytes(grid_cells_, ScanCells()) + static_cast<int64_t>(held_bytes);
  if (static_cast<int64_t>(waiting_bytes) > kFreeBytesPerScanCell * ScanCells()) {
    if (absl::Status status = lease_.GrowTo(bytes); !status.ok()) return status;
  }
  lease_.Set(bytes);
  return absl::OkStatus();
}

}  // namespace sightline::service_internal
