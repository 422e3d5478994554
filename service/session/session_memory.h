#ifndef SIGHTLINE_SERVICE_SESSION_SESSION_MEMORY_H_
#define SIGHTLINE_SERVICE_SESSION_SESSION_MEMORY_H_

#include <cstdint>
#include <vector>

#include "engine/core/scan.h"
#include "engine/engine_options.h"
#include "service/ops/memory_budget.h"
#include "service/ops/server_options.h"

namespace sightline::service_internal {

// Estimates the memory of one session, and leases it from the server's budget.
class SessionMemory {
 public:
  // `limits` and `budget` must outlast it.
  SessionMemory(const EngineOptions& options, const Limits* limits, MemoryBudget* budget);

  // Leases what a session needs before its first scan.
  absl::Status Open();
  // In these two, `held_bytes` is what the session holds outside its engine.
  // Leases the memory for a scan that is larger than its sensor's before.
  absl::Status MakeRoomFor(int sensor, const Scan& scan, size_t held_bytes);
  // Makes the lease fit. It fails only if more than two scans of each sensor wait.
  absl::Status Book(size_t waiting_bytes, size_t held_bytes);
  // The cells in the blocks that exist.
  void set_grid_cells(int64_t cells) { grid_cells_ = cells; }

 private:
  int64_t ScanCells() const;
  int64_t EngineBytes(int64_t grid_cells, int64_t scan_cells) const;
  absl::Status CheckLimit(int64_t scan_cells) const;

  const Limits* limits_;
  MemoryBudget::Lease lease_;
  int64_t fixed_bytes_;
  int64_t most_grid_cells_;
  int64_t grid_cells_ = 0;
  std::vector<int64_t> most_scan_cells_;  // By sensor.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_SESSION_MEMORY_H_
