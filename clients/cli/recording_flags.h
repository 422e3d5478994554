#ifndef SIGHTLINE_CLIENTS_CLI_RECORDING_FLAGS_H_
#define SIGHTLINE_CLIENTS_CLI_RECORDING_FLAGS_H_

#include <string>

#include "absl/status/statusor.h"
#include "clients/cli/command.h"
#include "clients/recordings/open_recording.h"

namespace sightline::cli {

// The flags that supply what a recording or a live sensor lacks, or choose among what it offers:
// model, calibration, mount, topics and poses.
class RecordingFlags {
 public:
  // Each adds arguments that point into this object.
  void DescribeSensor(Usage* usage);
  void DescribeMount(Usage* usage);  // With the vehicle's outline.
  void DescribeRig(Usage* usage);
  void DescribeCamera(Usage* usage);
  void DescribeTopic(Usage* usage);
  void DescribeRate(Usage* usage);
  void DescribePoses(Usage* usage);  // With their convention.
  void DescribePoseConvention(Usage* usage);

  absl::StatusOr<RecordingOptions> ToOptions() const;

 private:
  RecordingOptions options_;
  std::string calibration_file_;
  std::string pose_file_;
  std::string rig_file_;
  std::string mount_;
  std::string vehicle_;
  std::string rate_;
  std::string pose_convention_;
  double pose_scale_ = 1;
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_RECORDING_FLAGS_H_
