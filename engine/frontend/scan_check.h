#ifndef SIGHTLINE_ENGINE_FRONTEND_SCAN_CHECK_H_
#define SIGHTLINE_ENGINE_FRONTEND_SCAN_CHECK_H_

#include "absl/status/status.h"
#include "engine/core/scan.h"

namespace sightline {

// Fails with INVALID_ARGUMENT unless the scan keeps what scan.h promises of one.
absl::Status CheckScan(const Scan& scan);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_SCAN_CHECK_H_
