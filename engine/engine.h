#ifndef SIGHTLINE_ENGINE_ENGINE_H_
#define SIGHTLINE_ENGINE_ENGINE_H_

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "engine/engine_options.h"
#include "engine/result.h"

namespace sightline {

class Pipeline;

// One vehicle's perception. Not thread-safe. It spreads its work over the TBB arena that it is
// called in, and gives the same result on any number of threads.
class Engine {
 public:
  // Fails with the name of the first option that is out of range.
  static absl::StatusOr<std::unique_ptr<Engine>> Create(const EngineOptions& options);
  ~Engine();

  // Replaces the paths that corridors follow. With none, one corridor follows the estimated road
  // course. Fails, and keeps the former paths, unless each has a unique, non-empty id and at least
  // two distinct, finite points.
  absl::Status SetPaths(std::vector<Path> paths);

  // Fails, and changes nothing, if `poses` leave more than max_pose_extrapolation_s of the scan
  // uncovered (FAILED_PRECONDITION) or the scan is malformed (INVALID_ARGUMENT). With
  // PoseSource::kOdometry, `poses` are not read.
  absl::Status Process(const Scan& scan, const PoseBuffer& poses, Result* result);

  // For a vehicle with several sensors: takes in a scan of another sensor than the first. It shows
  // in the next result of Process. Of `result`, only the time, the poses, the counts and the
  // stages' times are set. Scans should come in the order of their ends.
  //
  // Fails like Process, and also if the scan ends over 0.6 s before the last result or 1 s after
  // it, or if odometry has no pose for it (FAILED_PRECONDITION).
  absl::Status AddScan(int sensor, const Scan& scan, const PoseBuffer& poses, Result* result);

  // Like Process, for another sensor's scan. It keeps the results coming while the first is silent.
  absl::Status ProcessInPlaceOfFirst(int sensor, const Scan& scan, const PoseBuffer& poses,
                                     Result* result);

  // Adds an image of EngineOptions::camera to the evidence of markings, for the next result. Give
  // it just after the result that is nearest in time. Fails if it has the wrong size
  // (INVALID_ARGUMENT), or is over 0.3 s from the last result or far from the poses
  // (FAILED_PRECONDITION).
  absl::Status AddImage(const GreyImage& image, const PoseBuffer& poses);

  // One entry for each input point of `scan`, which must be the scan last processed.
  void ClassifyPoints(const Scan& scan, std::vector<ClassifiedPoint>* points) const;

  // Lends the memory in which the last scan was processed to other engines with the same options.
  // Where many share a process, that makes each smaller and faster. It changes no result, but
  // ClassifyPoints gives no points until the next Process.
  void ReleaseScan();

  // Internal, for handing a session to another server: these two and their format may change with
  // any release.
  //
  // SaveState gives all that the engine carries from scan to scan, paths included. An engine with
  // the same options that restores it goes on to the same results. RestoreState fails, and changes
  // nothing, if the bytes are cut or damaged (DATA_LOSS), or are from other options or another
  // version of the format (FAILED_PRECONDITION).
  std::string SaveState() const;
  absl::Status RestoreState(std::string_view bytes);

 private:
  explicit Engine(const EngineOptions& options);

  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_ENGINE_H_
