#include "clients/recordings/clouds/cloud_files.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/recordings/clouds/cloud_converter.h"
#include "clients/recordings/clouds/pcd_file.h"
#include "clients/recordings/queued_recording.h"
#include "clients/recordings/text/table.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

constexpr TimeNs kDefaultPeriodNs = kNsPerSecond / 10;

// A .bin file has no header, so it is recognised by its name.
bool IsBinFile(const fs::path& path) { return ExtensionOf(path) == ".bin"; }

std::vector<fs::path> ListScans(const fs::path& path) {
  std::error_code error;
  if (!fs::is_directory(path, error)) {
    return IsBinFile(path) || IsPcdFile(path) ? std::vector{path} : std::vector<fs::path>();
  }
  std::vector<fs::path> files = ListFiles(path);
  const bool any_pcd = std::ranges::count(files, ".pcd", ExtensionOf) > 0;
  std::erase_if(files, [&](const fs::path& file) {
    return ExtensionOf(file) != (any_pcd ? ".pcd" : ".bin");
  });
  return files;
}

// Drivers and pcl_ros name files by their time since 1970. Empty unless all names are such times.
std::vector<TimeNs> TimesInNames(const std::vector<fs::path>& files) {
  constexpr double kYear2001S = 1e9;
  std::vector<TimeNs> times;
  for (const fs::path& file : files) {
    const auto number = ParseNumbers(file.stem().string(), 1, 1);
    if (!number.ok() || number->front() < kYear2001S) return {};
    const std::optional<TimeNs> time = FromClockReading(number->front());
    if (!time) return {};
    times.push_back(*time);
  }
  return times;
}

absl::StatusOr<PointTable> ReadBinFile(const fs::path& path, std::string* storage,
                                       Warnings* warnings) {
  absl::StatusOr<std::string> bytes = ReadBinaryFile(path);
  if (!bytes.ok()) return bytes.status();
  *storage = *std::move(bytes);
  PointTable table = {.width = static_cast<uint32_t>(storage->size() / sizeof(CloudPoint)),
                      .data = *storage};
  for (const char* name : {"x", "y", "z", "intensity"}) {
    table.fields.push_back(
        {name, Scalar::kFloat32, table.fields.size() * sizeof(float), sizeof(CloudPoint)});
  }
  if (storage->size() % sizeof(CloudPoint) != 0) {
    warnings->push_back(absl::StrCat(path.string(), ": is cut off within point ", table.width + 1));
  }
  return table;
}

class CloudFiles final : public QueuedRecording {
 public:
  // `times` is empty, or has one for each file.
  CloudFiles(RecordingInfo info, std::vector<fs::path> files, std::vector<TimeNs> times)
      : QueuedRecording(std::move(info)), files_(std::move(files)), times_(std::move(times)) {}

 private:
  // A scan that cannot be read is played as an empty one, so that later ones keep their numbers.
  absl::StatusOr<bool> Advance() override {
    if (next_ == files_.size()) return false;
    const CloudStamp stamp =
        times_.empty() ? CloudStamp{guess_, /*guessed=*/true} : CloudStamp{times_[next_]};
    absl::StatusOr<PointCloud> cloud = Read(files_[next_++], stamp);
    if (!cloud.ok() && files_.size() == 1) return cloud.status();
    if (!cloud.ok()) {
      Warn(cloud.status().message());
      cloud = PointCloud{.start_time = stamp.time, .end_time = stamp.time};
    }
    const bool timed = cloud->end_time > cloud->start_time;
    guess_ = cloud->end_time + (timed ? 0 : kDefaultPeriodNs);
    Queue(*std::move(cloud));
    return true;
  }

  absl::StatusOr<PointCloud> Read(const fs::path& path, CloudStamp stamp) {
    Warnings warnings;
    const absl::StatusOr<PointTable> table =
        (IsBinFile(path) ? ReadBinFile : ReadPcdFile)(path, &storage_, &warnings);
    for (const std::string& warning : warnings) Warn(warning);
    if (!table.ok()) return table.status();
    absl::StatusOr<PointCloud> cloud = converter_.Convert(*table, stamp);
    if (!cloud.ok()) return FileError(path, cloud.status().message());
    return cloud;
  }

  std::vector<fs::path> files_;
  std::vector<TimeNs> times_;
  size_t next_ = 0;
  TimeNs guess_ = 0;  // The assumed time of the next scan.
  CloudConverter converter_;
  std::string storage_;
};

}  // namespace

bool IsCloudFiles(const fs::path& path) { return !ListScans(path).empty(); }

absl::StatusOr<std::unique_ptr<Recording>> OpenCloudFiles(const fs::path& path,
                                                          const RecordingOptions& /*options*/) {
  std::vector<fs::path> files = ListScans(path);
  if (files.empty()) return FileError(path, "holds no .pcd or .bin files");
  Warnings warnings;
  std::vector<TimeNs> times = TimesInNames(files);
  if (std::error_code error; fs::exists(path / "times.txt", error)) {
    absl::StatusOr<Table<TimeNs>> table = ReadTimeTable(path / "times.txt", &warnings);
    if (!table.ok()) return table.status();
    if (table->size() != files.size()) {
      warnings.push_back(absl::StrCat((path / "times.txt").string(), ": has ", table->size(),
                                      " rows, but there are ", files.size(), " scans"));
    }
    table->resize(files.size());
    times = FillTimes(*table, kDefaultPeriodNs);
  }
  RecordingInfo info = {.name = ToSessionName(path.stem()),
                        .description = IsBinFile(files.front()) ? "KITTI .bin scans" : "PCD scans",
                        .scans = files.size(),
                        .mount_known = false,
                        .has_poses = false};
  auto recording =
      std::make_unique<CloudFiles>(std::move(info), std::move(files), std::move(times));
  for (const std::string& warning : warnings) recording->Warn(warning);
  return recording;
}

}  // namespace sightline::internal
