#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_RECORDING_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_RECORDING_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/clouds/cloud_converter.h"
#include "clients/recordings/clouds/scan_beat.h"
#include "clients/recordings/clouds/turn_joiner.h"
#include "clients/recordings/queued_recording.h"

namespace sightline::internal {

// A base class for readers of point tables. It converts them, joins the parts of a turn, mends
// their stamps, and queues the scans.
class CloudRecording : public QueuedRecording {
 public:
  struct Source {
    std::string name;                // For warnings: the folder or the topic.
    std::optional<TimeNs> interval;  // The usual time between its stamps.
    bool is_numbered = false;        // Users match results to its clouds by their numbers.
  };

  CloudRecording(RecordingInfo info, Source source);

 protected:
  // `cloud_from_sensor` is as for CloudConverter. The source's interval replaces that of `stamp`.
  absl::StatusOr<TimedCloud> Convert(const PointTable& table, CloudStamp stamp,
                                     const std::optional<Pose>& cloud_from_sensor);
  // The cloud may be held back until the next ones have come, or until FlushClouds.
  void QueueCloud(TimedCloud cloud);
  void FlushClouds();

  // Warns, with the source's name, unless there has been a warning of that cause.
  void WarnOnce(absl::string_view cause, std::string message);

 private:
  void QueueTurns(std::vector<PointCloud> turns, bool are_last);
  void QueueNewWarnings();

  Source source_;
  CloudConverter converter_;
  TurnJoiner joiner_;
  ScanBeat beat_;
  WarningsByCause cloud_warnings_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_RECORDING_H_
