#ifndef SIGHTLINE_CLIENTS_RESULTS_MCAP_RECORDER_H_
#define SIGHTLINE_CLIENTS_RESULTS_MCAP_RECORDER_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "clients/cpp/grid.h"
#include "clients/results/mcap_writer.h"
#include "sightline/v1/results.pb.h"

namespace sightline::internal {

// Makes results.mcap, whose topics docs/results.md lists. Each method returns the file's next
// bytes.
class McapRecorder {
 public:
  explicit McapRecorder(bool with_points) : with_points_(with_points) {}

  absl::StatusOr<std::string> Add(const v1::ScanResult& result);
  std::string Finish() { return writer_.Finish(); }

 private:
  // The scan's time, shifted if necessary, because MCAP times must not be negative or go back.
  uint64_t LogTime(int64_t time_ns);

  bool with_points_;
  McapWriter writer_;
  client::Grid grid_;
  int64_t shift_ns_ = 0;
  std::optional<int64_t> last_ns_;
  uint64_t next_grid_ns_ = 0;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RESULTS_MCAP_RECORDER_H_
