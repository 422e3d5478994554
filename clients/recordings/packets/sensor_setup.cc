#include "clients/recordings/packets/sensor_setup.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "clients/recordings/text/text_file.h"
#include "engine/core/geometry.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/robosense/helios_calibration.h"
#include "engine/sensors/sensor_identity.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

bool MayBeCalibration(const fs::path& path) {
  constexpr std::array kExtensions = {".xml", ".yaml", ".yml", ".json", ".csv"};
  constexpr uintmax_t kMaxBytes = 1 << 20;
  std::error_code error;
  return std::ranges::count(kExtensions, ExtensionOf(path)) > 0 &&
         fs::file_size(path, error) <= kMaxBytes;
}

fs::path FolderBeside(const fs::path& recording) {
  std::error_code error;
  return fs::is_directory(recording, error) ? recording : recording.parent_path();
}

// Why the file that is named like the recording was not taken. Empty if there is none.
std::string DescribeMisfit(const fs::path& recording, const std::string& model,
                           const std::string& payload) {
  for (const fs::path& path : ListFiles(FolderBeside(recording))) {
    if (path.stem() != recording.stem() || !MayBeCalibration(path)) continue;
    const auto decoder = CreatePacketDecoder(model, ReadTextFile(path).value_or(""));
    DecodedPacket packet;
    const absl::Status status =
        decoder.ok() ? (*decoder)->Decode(BytesOf(payload), &packet) : decoder.status();
    return absl::StrCat(path.filename().string(), " does not fit the packets (",
                        status.ok() ? "it is another unit's" : status.message(), "), and ");
  }
  return "";
}

// Whether `text` has the angles that the sensor sent itself, if it sent any. It may list fewer.
bool AgreesWithDevice(const std::string& text, const PacketSample& sample) {
  const auto sent = ParseHeliosCalibration(sample.device_calibration());
  if (!sent.ok()) return true;
  const auto listed = ParseHeliosCalibration(text);
  const auto is_same = [](const Laser& a, const Laser& b) {
    constexpr double kToleranceRad = Radians(0.02);
    return std::abs(a.elevation_rad - b.elevation_rad) < kToleranceRad &&
           std::abs(a.rotation_rad - b.rotation_rad) < kToleranceRad;
  };
  return listed.ok() && listed->size() <= sent->size() &&
         std::equal(listed->begin(), listed->end(), sent->begin(), is_same);
}

// Returns an empty path if no file fits. If several do, the one named like the recording is taken.
absl::StatusOr<fs::path> FindCalibration(const fs::path& recording, const std::string& model,
                                         const PacketSample& sample) {
  const fs::path folder = FolderBeside(recording);
  std::vector<std::string> fitting;
  for (const fs::path& path : ListFiles(folder)) {
    if (!MayBeCalibration(path)) continue;
    const std::string text = ReadTextFile(path).value_or("");
    if (!CalibrationFits(model, text, BytesOf(sample.payloads().front())) ||
        !AgreesWithDevice(text, sample))
      continue;
    if (path.stem() == recording.stem()) return path;
    fitting.push_back(path.filename());
  }
  if (fitting.size() > 1) {
    return absl::InvalidArgumentError(
        "several calibrations lie beside it; choose with --calibration among " +
        absl::StrJoin(fitting, ", "));
  }
  return fitting.empty() ? fs::path() : folder / fitting.front();
}

// The data packets of a Helios-16P and a Helios-32 look alike, so a wrong choice decodes without an
// error. Only the device packet can contradict it.
void CheckLasersAgainstDevice(const PacketSample& sample, RecordingInfo* info) {
  const auto sent = ParseHeliosCalibration(sample.device_calibration());
  const auto decoder = CreatePacketDecoder(info->sensor_model, info->calibration);
  if (!sent.ok() || !decoder.ok() || (*decoder)->layout().rings == sent->size()) return;
  info->setup_warnings.push_back(absl::StrFormat(
      "the sensor is decoded with %d lasers, but its device packet lists %d, so half of the points "
      "may be misplaced. To follow the sensor, give --model %s and no --calibration",
      (*decoder)->layout().rings, sent->size(), sent->size() == 16 ? "Helios-16P" : "Helios-32"));
}

// Sets the calibration in `info`, whose model is known, and ends its description.
absl::Status ChooseCalibration(const PacketSample& sample, const CalibrationSources& sources,
                               const RecordingOptions& options, RecordingInfo* info) {
  const std::string& model = info->sensor_model;
  absl::StatusOr<fs::path> file = options.calibration_file;
  if (file->empty() && !sources.recorded.empty()) {
    info->calibration = sources.recorded;
    absl::StrAppend(&info->description, ", with its recorded metadata)");
    return absl::OkStatus();
  }
  if (file->empty()) file = FindCalibration(sources.recording, model, sample);
  if (!file.ok()) return file.status();
  if (file->empty() && !sample.device_calibration().empty()) {
    info->calibration = sample.device_calibration();
    absl::StrAppend(&info->description, ", calibrated by its device packet)");
    return absl::OkStatus();
  }
  if (file->empty()) {
    absl::StrAppend(&info->description, ")");
    const std::string missing = MissingCalibrationMessage(model);
    if (missing.empty()) return absl::OkStatus();
    return absl::NotFoundError(DescribeMisfit(sources.recording, model, sample.payloads().front()) +
                               missing + "; give it with --calibration");
  }
  const absl::StatusOr<std::string> text = ReadTextFile(*file);
  if (!text.ok()) return text.status();
  info->calibration = *text;
  absl::StrAppend(&info->description, ", calibrated by ", file->string(), ")");
  return absl::OkStatus();
}

}  // namespace

absl::Status SetUpSensor(const PacketSample& sample, const CalibrationSources& sources,
                         const RecordingOptions& options, RecordingInfo* info) {
  info->sensor_model =
      options.model.empty() ? std::string(DetectModel(sample.payloads())) : options.model;
  if (info->sensor_model.empty()) {
    return absl::InvalidArgumentError("the packets do not show their model; name it with --model");
  }
  absl::StrAppend(&info->description, " (", info->sensor_model);
  absl::Status status = ChooseCalibration(sample, sources, options, info);
  if (status.ok() && !sample.device_calibration().empty()) CheckLasersAgainstDevice(sample, info);
  return status;
}

}  // namespace sightline::internal
