#ifndef SIGHTLINE_CLIENTS_RECORDINGS_RIG_MERGED_RECORDING_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_RIG_MERGED_RECORDING_H_

#include <memory>
#include <string>
#include <vector>

#include "clients/recordings/recording.h"

namespace sightline {

// Plays one recording for each sensor of `info` as one vehicle's, and tags the data with their
// sensor's index.
//
// Each source keeps its own order, and between them the earliest end time goes first. At equal
// times the first sensor goes last, so that a result includes all that ended with its scan. Only
// the first source's poses and images are played, and only its errors end the recording: another
// source that fails gives a warning and falls silent. `warnings` are played first.
std::unique_ptr<Recording> MergeRecordings(RecordingInfo info,
                                           std::vector<std::unique_ptr<Recording>> sources,
                                           const std::vector<std::string>& warnings = {});

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_RIG_MERGED_RECORDING_H_
