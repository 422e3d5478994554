#include "engine/frontend/scan_check.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/core/range_check.h"
#include "engine/core/simd.h"

namespace sightline {
namespace {

// The counts have no early exit, so that they vectorise.
absl::Status CheckCells(const Scan& scan) {
  constexpr float kMaxCoordinateM = 1e6F;
  for (const std::vector<float>* coordinates : {&scan.x, &scan.y, &scan.z}) {
    int invalid = 0;
    for (const float value : *coordinates) invalid += std::abs(value) < kMaxCoordinateM ? 0 : 1;
    if (invalid > 0) {
      return absl::InvalidArgumentError("the scan has a cell that is not finite or too far");
    }
  }
  const float duration_s = ToSeconds(scan.end_time() - scan.start_time());
  int untimely = 0;
  for (const float time_s : scan.point_time_s)
    untimely += time_s >= 0 && time_s <= duration_s ? 0 : 1;
  if (untimely > 0) return absl::InvalidArgumentError("the scan has a point outside its time");
  const int cells = scan.cells();
  int astray = 0;
  for (const int cell : scan.cell_of_input) astray += cell < Scan::kNoCell || cell >= cells ? 1 : 0;
  if (astray > 0)
    return absl::InvalidArgumentError("the scan has an input point outside its cells");
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckScan(const Scan& scan) {
  if (absl::Status status =
          CheckRanges("scan", {{"columns", scan.columns, Scan::kMinColumns, Scan::kMaxColumns},
                               {"rings", scan.rings, 1, Scan::kMaxRings},
                               {"slices", scan.slices, 1, Scan::kMaxSlices},
                               {"cut_azimuth_rad", scan.cut_azimuth_rad, -4 * kPi, 4 * kPi}});
      !status.ok()) {
    return status;
  }
  const size_t cells = scan.cells();
  if (scan.column_time.size() != scan.columns || scan.x.size() != cells || scan.y.size() != cells ||
      scan.z.size() != cells || scan.intensity.size() != cells ||
      (scan.is_point_list() && scan.point_time_s.size() != cells)) {
    return absl::InvalidArgumentError("the scan's arrays do not match its shape");
  }
  if (!IsValidTime(scan.start_time()) || !IsValidTime(scan.end_time()) ||
      !std::is_sorted(scan.column_time.begin(), scan.column_time.end()) ||
      scan.end_time() - scan.start_time() > 2 * kNsPerSecond) {
    return absl::InvalidArgumentError("the scan's column times must ascend, over at most 2 s");
  }
  return Vectorised([&] { return CheckCells(scan); });
}

}  // namespace sightline
