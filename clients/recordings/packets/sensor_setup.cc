#include "clients/recordings/packets/sensor_setup.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "clients/recordings/text/text_file.h"
#include "engine/sensors/packet_decoder.h"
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

// Returns an empty path if no file fits. If several do, the one named like the recording is taken.
absl::StatusOr<fs::path> FindCalibration(const fs::path& recording, const std::string& model,
                                         const std::string& payload) {
  const fs::path folder = FolderBeside(recording);
  const std::span bytes(reinterpret_cast<const uint8_t*>(payload.data()), payload.size());
  std::vector<std::string> fitting;
  for (const fs::path& path : ListFiles(folder)) {
    if (!MayBeCalibration(path) ||
        !CalibrationFits(model, ReadTextFile(path).value_or(""), bytes)) {
      continue;
    }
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

}  // namespace

absl::Status SetUpSensor(const PacketSample& sample, const CalibrationSources& sources,
                         const RecordingOptions& options, RecordingInfo* info) {
  const std::string model =
      options.model.empty() ? std::string(DetectModel(sample.payloads())) : options.model;
  if (model.empty()) {
    return absl::InvalidArgumentError("the packets do not show their model; name it with --model");
  }
  info->sensor_model = model;
  absl::StrAppend(&info->description, " (", model);

  absl::StatusOr<fs::path> file = options.calibration_file;
  if (file->empty() && !sources.recorded.empty()) {
    info->calibration = sources.recorded;
    absl::StrAppend(&info->description, ", with its recorded metadata)");
    return absl::OkStatus();
  }
  if (file->empty()) file = FindCalibration(sources.recording, model, sample.payloads().front());
  if (!file.ok()) return file.status();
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

}  // namespace sightline::internal
