#include "clients/calibration/capture_rig.h"

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "clients/calibration/calibrate.h"
#include "clients/recordings/packets/capture.h"
#include "clients/recordings/rig/merged_recording.h"
#include "clients/recordings/rig/rig_file.h"

namespace sightline::calibration {
namespace {

// A sensor's name may not hold a colon.
std::string NameOfSender(const std::string& sender) {
  return absl::StrReplaceAll(sender, {{":", "-"}});
}

// Some senders of one capture, each opened by itself.
class CaptureRig {
 public:
  // `options` choose the first sensor.
  static absl::StatusOr<CaptureRig> Open(const std::filesystem::path& path,
                                         const RecordingOptions& options) {
    auto first = OpenRecording(path, options);
    if (!first.ok()) return first.status();
    CaptureRig rig;
    rig.path_ = path;
    rig.info_ = (*first)->info();
    rig.info_.sensor_name = NameOfSender(options.sensor);
    rig.sources_.push_back(*std::move(first));
    return rig;
  }

  const RecordingInfo& info() const { return info_; }

  absl::Status Add(const std::string& sender, const Pose& first_from_sensor) {
    auto source = OpenRecording(path_, {.sensor = sender, .no_poses = true});
    if (!source.ok()) return source.status();
    const RecordingInfo& own = (*source)->info();
    info_.other_sensors.push_back({NameOfSender(sender), own.sensor_model, own.calibration,
                                   info_.vehicle_from_sensor * first_from_sensor});
    const RigMount mount = MountOfPose(first_from_sensor);
    absl::StrAppendFormat(
        &info_.description, ", with %s (%s) found at [%s] from %s", sender, own.sensor_model,
        absl::StrJoin(
            mount, ", ",
            [](std::string* out, double value) { absl::StrAppendFormat(out, "%.3f", value); }),
        info_.sensor_name);
    sources_.push_back(*std::move(source));
    return absl::OkStatus();
  }

  std::unique_ptr<Recording> Play(const std::vector<std::string>& warnings) && {
    return MergeRecordings(std::move(info_), std::move(sources_), warnings);
  }

 private:
  std::filesystem::path path_;
  RecordingInfo info_;
  std::vector<std::unique_ptr<Recording>> sources_;
};

absl::StatusOr<Calibration> Survey(Recording* recording) {
  return Calibrate(recording,
                   {.given = GivenMounts::kUnknown,
                    .moments = {.max_moments = 3, .max_duration_s = 3, .min_interval_s = 0.7}});
}

// A sensor's pose in the first's frame, or why that is not known.
absl::StatusOr<Pose> RelativeMount(const absl::StatusOr<Calibration>& calibration, int index) {
  if (!calibration.ok()) return calibration.status();
  const SensorCalibration& sensor = calibration->sensors[index];
  if (!sensor.failure.empty())
    return absl::NotFoundError("its mount was not found: " + sensor.failure);
  if (sensor.free.count() > 0)
    return absl::NotFoundError("the scene does not fix its mount in " + Describe(sensor.free));
  if (sensor.rough.count() > 0)
    return absl::NotFoundError("the scene gives its mount only roughly in " +
                               Describe(sensor.rough));
  return Inverse(calibration->sensors.front().mount) * sensor.mount;
}

// For each sender but the first.
std::vector<absl::StatusOr<Pose>> FindRelativeMounts(CaptureRig rig,
                                                     std::span<const std::string> others) {
  std::vector<absl::StatusOr<Pose>> mounts;
  for (const std::string& sender : others) {
    const absl::Status status =
        rig.info().other_sensors.size() + 1 < kMaxSensors
            ? rig.Add(sender, {})
            : absl::OutOfRangeError(absl::StrCat("a session takes ", kMaxSensors, " sensors"));
    mounts.push_back(status.ok() ? absl::StatusOr<Pose>(Pose()) : status);
  }
  const absl::StatusOr<Calibration> calibration = Survey(std::move(rig).Play({}).get());
  int index = 0;
  for (absl::StatusOr<Pose>& mount : mounts) {
    if (mount.ok()) mount = RelativeMount(calibration, ++index);
  }
  return mounts;
}

absl::StatusOr<std::unique_ptr<Recording>> OpenRigAndFindMounts(const std::filesystem::path& path,
                                                                RecordingOptions options) {
  bool lacks_mounts = false;
  options.missing_mount = [&](int /*sensor*/) {
    lacks_mounts = true;
    return Pose();
  };
  absl::StatusOr<std::unique_ptr<Recording>> rig = OpenRecording(path, options);
  if (!rig.ok() || !lacks_mounts) return rig;
  const absl::StatusOr<Calibration> calibration = Survey(rig->get());
  options.missing_mount = [&](int sensor) { return RelativeMount(calibration, sensor); };
  return OpenRecording(path, options);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Recording>> OpenWithAllSensors(const std::filesystem::path& path,
                                                              const RecordingOptions& options) {
  if (!options.rig_file.empty() || IsRig(path)) return OpenRigAndFindMounts(path, options);
  const bool is_for_one =
      !options.sensor.empty() || !options.model.empty() || !options.calibration_file.empty();
  const std::vector<std::string> senders =
      is_for_one ? std::vector<std::string>() : SendersInCapture(path);
  if (senders.size() < 2) return OpenRecording(path, options);
  RecordingOptions first = options;
  first.sensor = senders.front();
  absl::StatusOr<CaptureRig> surveyed = CaptureRig::Open(path, first);
  if (!surveyed.ok()) return surveyed.status();
  absl::StatusOr<CaptureRig> played = CaptureRig::Open(path, first);
  if (!played.ok()) return played.status();

  const std::span others = std::span(senders).subspan(1);
  const std::vector<absl::StatusOr<Pose>> mounts = FindRelativeMounts(*std::move(surveyed), others);
  std::vector<std::string> warnings;
  for (size_t i = 0; i < others.size(); ++i) {
    const absl::Status status =
        mounts[i].ok() ? played->Add(others[i], *mounts[i]) : mounts[i].status();
    if (status.ok()) continue;
    warnings.push_back(absl::StrCat("the sensor ", others[i], " is left out (", status.message(),
                                    "). To play it, write a rig file and give it with --rig"));
  }
  return (*std::move(played)).Play(warnings);
}

}  // namespace sightline::calibration
