#include "clients/recordings/clouds/cloud_files.h"

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "clients/recordings/clouds/bin_file.h"
#include "clients/recordings/clouds/cloud_origin.h"
#include "clients/recordings/clouds/cloud_recording.h"
#include "clients/recordings/clouds/name_times.h"
#include "clients/recordings/clouds/point_file.h"
#include "clients/recordings/text/table.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

constexpr TimeNs kDefaultPeriodNs = kNsPerSecond / 10;

// A .bin file has no header, so it is recognised by its name.
bool IsBinFile(const fs::path& path) { return ExtensionOf(path) == ".bin"; }

// The files of the commonest kind: a map or a mesh may lie among the scans.
std::vector<fs::path> ListScans(const fs::path& path) {
  std::error_code error;
  if (!fs::is_directory(path, error)) {
    return IsBinFile(path) || IsPointFile(path) ? std::vector{path} : std::vector<fs::path>();
  }
  std::vector<fs::path> files = ListFiles(path);
  const std::string extension = std::ranges::max(
      {".pcd", ".ply", ".bin"}, {},
      [&](const char* kind) { return std::ranges::count(files, kind, ExtensionOf); });
  std::erase_if(files, [&](const fs::path& file) { return ExtensionOf(file) != extension; });
  return files;
}

// Reads one file at a time.
class ScanFileReader {
 public:
  // The table is valid until the next call.
  absl::StatusOr<PointTable> Read(const fs::path& path, Warnings* warnings) {
    if (!IsBinFile(path)) return ReadPointFile(path, &storage_, warnings);
    absl::StatusOr<std::string> bytes = ReadBinaryFile(path);
    if (!bytes.ok()) return bytes.status();
    storage_ = *std::move(bytes);
    return bin_reader_.View(path, storage_, warnings);
  }

  // Fails if the file holds no points. Warnings are left for when it is played.
  absl::StatusOr<std::vector<CloudPoint>> Peek(const fs::path& path,
                                               std::optional<Pose>* viewpoint) {
    Warnings ignored;
    const absl::StatusOr<PointTable> table = Read(path, &ignored);
    if (!table.ok()) return table.status();
    *viewpoint = table->viewpoint;
    absl::StatusOr<std::vector<CloudPoint>> points = ReadPositions(*table);
    if (!points.ok()) return FileError(path, points.status().message());
    if (points->empty()) return FileError(path, "holds no points");
    return points;
  }

 private:
  std::string storage_;
  BinReader bin_reader_;
};

// Of the first file that has any. Fails if none has.
absl::StatusOr<std::vector<CloudPoint>> ReadFirstPoints(const std::vector<fs::path>& files) {
  absl::Status first_error;
  for (const fs::path& file : files) {
    std::optional<Pose> viewpoint;
    absl::StatusOr<std::vector<CloudPoint>> points = ScanFileReader().Peek(file, &viewpoint);
    if (points.ok()) return points;
    first_error.Update(points.status());
  }
  if (files.size() == 1) return first_error;
  return absl::InvalidArgumentError(
      absl::StrCat("none of the ", files.size(), " scans can be read; ", first_error.message()));
}

// By PCD's definition, VIEWPOINT is the sensor's pose in the frame of the points. But some tools
// keep the points in the sensor's frame, and only note its pose there. A drive's later files show
// best which it is.
bool AreSeenFromViewpoints(const std::vector<fs::path>& files) {
  bool has_viewpoints = false;
  for (const size_t index : {files.size() - 1, files.size() / 2}) {
    std::optional<Pose> viewpoint;
    if (ExtensionOf(files[index]) == ".ply" || IsBinFile(files[index])) break;
    const auto points = ScanFileReader().Peek(files[index], &viewpoint);
    if (!points.ok() || !viewpoint) continue;
    if (const std::optional<bool> seen = WasSeenFrom(*points, viewpoint->position)) return *seen;
    // A viewpoint that only turns the cloud is a hint for viewers.
    has_viewpoints = has_viewpoints || viewpoint->position != Vec3();
  }
  return has_viewpoints;
}

struct ScanFiles {
  std::vector<fs::path> paths;
  std::vector<TimeNs> times;     // Empty, or one for each file.
  std::optional<TimeNs> period;  // The one that the user gave.
  bool uses_viewpoints = false;
  std::optional<Pose> cloud_from_sensor;  // Otherwise.
};

class CloudFiles final : public CloudRecording {
 public:
  CloudFiles(RecordingInfo info, Source source, ScanFiles files)
      : CloudRecording(std::move(info), std::move(source)), files_(std::move(files)) {}

 private:
  // A scan that cannot be read is played as an empty one, so that later ones keep their numbers.
  absl::StatusOr<bool> Advance() override {
    if (next_ == files_.paths.size()) {
      FlushClouds();
      return false;
    }
    const CloudStamp stamp = files_.times.empty()
                                 ? CloudStamp{guess_, /*guessed=*/true, files_.period}
                                 : CloudStamp{files_.times[next_]};
    absl::StatusOr<TimedCloud> timed = Read(files_.paths[next_++], stamp);
    if (!timed.ok() && files_.paths.size() == 1) return timed.status();
    if (!timed.ok()) {
      Warn(timed.status().message());
      timed = TimedCloud{{.start_time = stamp.time, .end_time = stamp.time}};
    }
    if (stamp.guessed) GuessNextTime(*timed);
    QueueCloud(*std::move(timed));
    return true;
  }

  absl::StatusOr<TimedCloud> Read(const fs::path& path, const CloudStamp& stamp) {
    Warnings warnings;
    const absl::StatusOr<PointTable> table = reader_.Read(path, &warnings);
    for (const std::string& warning : warnings) Warn(warning);
    if (!table.ok()) return table.status();
    absl::StatusOr<TimedCloud> timed = Convert(
        *table, stamp, files_.uses_viewpoints ? table->viewpoint : files_.cloud_from_sensor);
    if (!timed.ok()) return FileError(path, timed.status().message());
    return timed;
  }

  void GuessNextTime(const TimedCloud& timed) {
    const PointCloud& cloud = timed.cloud;
    if (files_.period && !timed.timing.absolute) {
      guess_ += *files_.period;
      return;
    }
    if (files_.period)
      WarnOnce("rate", "--rate has no effect, since the points have times of their own");
    const bool is_turn = cloud.end_time > cloud.start_time;
    guess_ = cloud.end_time + (is_turn ? 0 : kDefaultPeriodNs);
    if (!is_turn && !timed.timing.absolute && !cloud.points.empty() && files_.paths.size() > 1) {
      WarnOnce("rate",
               "neither a times.txt, the files' names nor the points give the scans' times, so 10 "
               "Hz is assumed, and speeds are wrong at any other rate; give it with --rate HZ");
    }
  }

  ScanFiles files_;
  size_t next_ = 0;
  TimeNs guess_ = 0;  // The assumed time of the next scan.
  ScanFileReader reader_;
};

void SortByTime(ScanFiles* files) {
  std::map<TimeNs, fs::path> by_time;
  for (size_t i = 0; i < files->times.size(); ++i) by_time[files->times[i]] = files->paths[i];
  size_t i = 0;
  for (const auto& [time, path] : by_time) {
    files->times[i] = time;
    files->paths[i++] = path;
  }
}

// times.txt takes precedence over the names, and the user's rate over both.
absl::Status FindScanTimes(const fs::path& folder, ScanFiles* files, Warnings* warnings) {
  files->times = TimesInNames(files->paths);
  SortByTime(files);
  if (std::error_code error; fs::exists(folder / "times.txt", error)) {
    absl::StatusOr<Table<TimeNs>> table = ReadTimeTable(folder / "times.txt", warnings);
    if (!table.ok()) return table.status();
    if (table->size() != files->paths.size()) {
      warnings->push_back(absl::StrCat((folder / "times.txt").string(), ": has ", table->size(),
                                       " rows, but there are ", files->paths.size(), " scans"));
    }
    table->resize(files->paths.size());
    files->times = FillTimes(*table, kDefaultPeriodNs);
  }
  for (size_t i = 1; files->period && i < files->times.size(); ++i)
    files->times[i] = files->times[i - 1] + *files->period;
  return absl::OkStatus();
}

}  // namespace

bool IsCloudFiles(const fs::path& path) { return !ListScans(path).empty(); }

absl::StatusOr<std::unique_ptr<Recording>> OpenCloudFiles(const fs::path& path,
                                                          const RecordingOptions& options) {
  ScanFiles files = {.paths = ListScans(path), .period = options.scan_period};
  if (files.paths.empty()) return FileError(path, "holds no .pcd, .ply or .bin files");
  Warnings warnings;
  if (absl::Status status = FindScanTimes(path, &files, &warnings); !status.ok()) return status;
  const absl::StatusOr<std::vector<CloudPoint>> points = ReadFirstPoints(files.paths);
  if (!points.ok()) return points.status();
  files.uses_viewpoints = AreSeenFromViewpoints(files.paths);
  if (!files.uses_viewpoints && LiesInVehicleFrame(*points, options.vehicle_from_sensor)) {
    files.cloud_from_sensor = options.vehicle_from_sensor;
    warnings.push_back(absl::StrCat(path.string(), ": ", kMovedToMount));
  }

  const fs::path& first = files.paths.front();
  const char* kind = IsBinFile(first) ? ".bin" : ExtensionOf(first) == ".ply" ? "PLY" : "PCD";
  RecordingInfo info = {
      .name = ToSessionName(path.stem()),
      .description = absl::StrCat(kind, " scans",
                                  files.uses_viewpoints ? ", moved back to their VIEWPOINT," : ""),
      .scans = files.paths.size(),
      .mount_known = false,
      .has_poses = false};
  CloudRecording::Source source = {path.string(), UsualInterval(files.times), /*is_numbered=*/true};
  auto recording =
      std::make_unique<CloudFiles>(std::move(info), std::move(source), std::move(files));
  for (const std::string& warning : warnings) recording->Warn(warning);
  return recording;
}

}  // namespace sightline::internal
