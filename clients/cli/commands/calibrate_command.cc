// `sightline calibrate`: finds the mounts of a rig's sensors, and writes a new rig file.

#include <filesystem>
#include <iostream>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "clients/calibration/calibrate.h"
#include "clients/calibration/picture.h"
#include "clients/cli/command.h"
#include "clients/cli/given_files.h"
#include "clients/cli/recording_flags.h"
#include "clients/recordings/rig/rig_file.h"

namespace sightline::cli {
namespace {

using calibration::Calibration;
using calibration::SensorCalibration;

void PrintSensor(const Rig& rig, const Calibration& found, int index) {
  const SensorCalibration& sensor = found.sensors[index];
  std::cout << rig.sensors[index].name << '\n';
  if (!sensor.failure.empty()) {
    std::cout << "  Not found, so left as given: " << sensor.failure << '\n';
    return;
  }
  const auto [x, y, z, roll, pitch, yaw] = MountOfPose(sensor.mount);
  std::cout << absl::StrFormat(
      "  Mount      x %.3f, y %.3f, z %.3f m; roll %.2f, pitch %.2f, yaw %.2f deg\n", x, y, z,
      Degrees(roll), Degrees(pitch), Degrees(yaw));
  if (index > 0 || !found.frame_has_moved) {
    std::cout << absl::StrFormat(
        "  Changed    by %.3f m and %.2f deg\n",
        Norm(sensor.mount.position - sensor.given.position),
        Degrees(Norm(calibration::TurnBetween(sensor.given, sensor.mount))));
  }
  if (index > 0) {
    std::cout << absl::StrFormat(
        "  Fit        %d points lie %.1f cm (RMS) from the surfaces of %s\n", sensor.matches,
        100 * sensor.rms_distance_m, rig.sensors[sensor.reference].name);
  }
  if (sensor.free.count() > 0)
    std::cout << "  Not fixed  " << Describe(sensor.free) << "; left as given\n";
  if (sensor.rough.count() > 0)
    std::cout << "  Rough      " << Describe(sensor.rough)
              << "; changed, but not to be relied on\n";
}

void PrintCalibration(const Rig& rig, const Calibration& found) {
  constexpr size_t kMaxPrintedWarnings = 10;
  for (size_t i = 0; i < found.warnings.size() && i < kMaxPrintedWarnings; ++i)
    std::cerr << "warning: " << found.warnings[i] << '\n';
  std::cout << (found.assumes_standing
                    ? "Calibrated from one scan of each sensor, so the vehicle must have stood.\n"
                    : absl::StrCat("Calibrated from ", found.moments, " pairs of scans.\n"));
  for (int index = 0; index < rig.sensors.size(); ++index) PrintSensor(rig, found, index);
}

// A pose file describes the frame of the given mounts. If that is not the vehicle's, it must stay.
Rig WithMounts(Rig rig, const Calibration& found, const Pose& given_first_mount) {
  const SensorCalibration& first = found.sensors.front();
  const bool is_vehicle_frame = rig.sensors.front().mount && !found.frame_has_moved;
  const bool keeps_frame = !first.failure.empty() || (!is_vehicle_frame && !rig.poses.empty());
  const Pose first_as_written = rig.sensors.front().mount ? given_first_mount : Pose();
  const Pose written_from_found = keeps_frame ? first_as_written * Inverse(first.mount) : Pose();
  for (size_t i = keeps_frame ? 1 : 0; i < rig.sensors.size(); ++i) {
    // Where nothing was given, nothing can be left as given.
    const SensorCalibration& sensor = found.sensors[i];
    if (i > 0 && !rig.sensors[i].mount && (!sensor.failure.empty() || sensor.free.count() > 0))
      continue;
    rig.sensors[i].mount = MountOfPose(written_from_found * sensor.mount);
  }
  if (keeps_frame && first.failure.empty()) {
    std::cout << "The poses are not of a frame on the ground, so the file keeps their frame, and "
                 "only the other sensors' mounts change.\n";
  }
  return rig;
}

// A run leaves both files, so either one alone is somebody else's.
absl::Status CheckOnlyEarlierRunIsReplaced(const std::filesystem::path& file,
                                           const std::filesystem::path& picture) {
  std::error_code error;
  const bool has_file = std::filesystem::exists(file, error);
  if (has_file == std::filesystem::exists(picture, error)) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      (has_file ? file : picture).string(),
      " would be replaced, and is not of an earlier calibration; choose another --out"));
}

class CalibrateCommand final : public Command {
 public:
  Usage Describe() override {
    Usage usage = {
        "calibrate",
        "Find the mounts of a rig's sensors",
        "sightline calibrate rig.yaml --out calibrated.yaml",
        {{"RIG", &path_, "", "A rig file or its folder; with --rig, a bag or a capture"},
         {"--out", &out_, "FILE|DIR",
          "The new rig file, or a folder for rig.yaml; by default NAME-calibrated.yaml beside the "
          "old one. The picture is written beside it"}}};
    flags_.DescribeRig(&usage);
    flags_.DescribeRate(&usage);
    return usage;
  }

  absl::Status Run() override {
    absl::StatusOr<RecordingOptions> options = flags_.ToOptions();
    if (!options.ok()) return options.status();
    options->no_poses = true;
    const absl::StatusOr<Rig> rig =
        ReadRigFile(options->rig_file.empty() ? std::filesystem::path(path_) : options->rig_file);
    if (!rig.ok()) return rig.status();
    const std::filesystem::path file = NewRigFile(rig->file);
    const std::filesystem::path picture = std::filesystem::path(file).replace_extension(".png");
    std::vector<std::filesystem::path> given = FilesNamedByRig(path_, *options);
    given.push_back(rig->file);
    absl::Status status = CheckGivenFilesAreKept(given, file.parent_path(), {file, picture});
    if (status.ok()) status = CheckOnlyEarlierRunIsReplaced(file, picture);
    if (!status.ok()) return status;

    options->missing_mount = [](int /*sensor*/) { return Pose(); };
    const auto mounts = CheckOtherMounts(*rig).ok() ? calibration::GivenMounts::kRough
                                                    : calibration::GivenMounts::kUnknown;
    const absl::StatusOr<std::unique_ptr<Recording>> recording = OpenRecording(path_, *options);
    if (!recording.ok()) return recording.status();
    const absl::StatusOr<Calibration> found =
        calibration::Calibrate(recording->get(), {.given = mounts});
    if (!found.ok()) return found.status();
    PrintCalibration(*rig, *found);

    std::vector<std::string> names;
    std::vector<std::string> failed;
    for (size_t i = 0; i < rig->sensors.size(); ++i) {
      names.push_back(rig->sensors[i].name);
      const bool still_lacks_mount =
          i > 0 && !rig->sensors[i].mount && found->sensors[i].free.count() > 0;
      if (!found->sensors[i].failure.empty() || still_lacks_mount) failed.push_back(names.back());
    }
    status = WriteRigFile(WithMounts(*rig, *found, (*recording)->info().vehicle_from_sensor), file);
    if (status.ok()) status = calibration::WritePicture(*found, names, picture);
    if (!status.ok()) return status;
    std::cout << "Wrote " << file.string() << " and " << picture.string() << '\n';
    if (failed.empty()) return status;
    return absl::NotFoundError("no mount was found for " + absl::StrJoin(failed, ", "));
  }

 private:
  std::filesystem::path NewRigFile(const std::filesystem::path& old_file) const {
    const std::filesystem::path out = out_;
    if (out.empty())
      return old_file.parent_path() / (old_file.stem().string() + "-calibrated.yaml");
    return out.extension() == ".yaml" || out.extension() == ".yml" ? out : out / kRigFileName;
  }

  std::string path_;
  std::string out_;
  RecordingFlags flags_;
};

}  // namespace

std::unique_ptr<Command> MakeCalibrateCommand() { return std::make_unique<CalibrateCommand>(); }

}  // namespace sightline::cli
