// Determines the model and the calibration of a sensor, from its packets, the options and the files
// beside its recording.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_SENSOR_SETUP_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_SENSOR_SETUP_H_

#include <filesystem>
#include <string>

#include "absl/status/status.h"
#include "clients/recordings/open_recording.h"
#include "clients/recordings/packets/sensor_survey.h"

namespace sightline::internal {

// Where to look for a calibration if the options name none. Either field may be empty.
struct CalibrationSources {
  std::string recorded;             // One that was recorded with the packets.
  std::filesystem::path recording;  // The files beside this one are tried, or those in this folder.
};

// Sets the model and calibration in `info`, and adds both to its description. `sample` is not
// empty. An error names the flag that helps.
absl::Status SetUpSensor(const PacketSample& sample, const CalibrationSources& sources,
                         const RecordingOptions& options, RecordingInfo* info);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_SENSOR_SETUP_H_
