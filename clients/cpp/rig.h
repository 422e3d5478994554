#ifndef SIGHTLINE_CLIENTS_CPP_RIG_H_
#define SIGHTLINE_CLIENTS_CPP_RIG_H_

#include <string>

#include "absl/status/statusor.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::client {

// The opening of a session for the vehicle that a rig file describes: its outline, and each
// sensor's name, model, calibration and mount. Sources and poses are the caller's to send. If the
// first sensor has no mount, the poses are declared as that sensor's. An error names the line and
// the key.
absl::StatusOr<v1::OpenSession> ReadRig(const std::string& path);

}  // namespace sightline::client

#endif  // SIGHTLINE_CLIENTS_CPP_RIG_H_
