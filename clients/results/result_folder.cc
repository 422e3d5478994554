#include "clients/results/result_folder.h"

#include <algorithm>
#include <array>
#include <string>
#include <system_error>

namespace sightline {
namespace {

namespace fs = std::filesystem;

// A run creates these before all others, so even one that was killed has them.
constexpr std::array kNamesOnlyOfResults = {"corridors.jsonl", "travelable_area.jsonl"};
constexpr std::array kOtherResultNames = {"objects.csv", "poses.txt", "results.mcap",
                                          "summary.json", "map.png"};
// `evaluate` writes it. It would describe results that are gone.
constexpr const char* kReportName = "report.html";

// True also for a link to nothing.
bool HasEntry(const fs::path& path) {
  std::error_code error;
  return fs::exists(fs::symlink_status(path, error));
}

bool HoldsEarlierRun(const fs::path& folder) {
  const auto has = [&](const char* name) { return HasEntry(folder / name); };
  return std::ranges::any_of(kNamesOnlyOfResults, has);
}

absl::Status FolderError(const fs::path& path, const std::error_code& error) {
  return absl::UnavailableError(path.string() + ": cannot be written: " + error.message());
}

}  // namespace

std::vector<fs::path> ResultFilesIn(const fs::path& folder) {
  std::vector<fs::path> files;
  const auto add = [&](const char* name) {
    if (HasEntry(folder / name)) files.push_back(folder / name);
  };
  std::ranges::for_each(kOtherResultNames, add);
  if (HoldsEarlierRun(folder)) add(kReportName);
  // The other sensors' labels lie one folder down. Links to folders are not followed.
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder / "labels", error), end;
       !error && entry != end; entry.increment(error)) {
    if (entry.depth() > 0) entry.disable_recursion_pending();
    if (entry->path().extension() == ".label") files.push_back(entry->path());
  }
  // Last, so that a folder which is only half cleared is still recognised.
  std::ranges::for_each(kNamesOnlyOfResults, add);
  return files;
}

absl::Status CheckResultsMayReplace(const fs::path& folder) {
  if (std::error_code error; fs::is_directory(folder / "velodyne", error)) {
    return absl::InvalidArgumentError(
        folder.string() + ": is a KITTI sequence, whose labels and poses would be overwritten");
  }
  if (HoldsEarlierRun(folder)) return absl::OkStatus();
  const std::vector<fs::path> files = ResultFilesIn(folder);
  if (files.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(files.front().string() +
                                    ": would be overwritten, and is not of an earlier run; move "
                                    "it, or choose another --out");
}

absl::Status PrepareResultFolder(const fs::path& folder) {
  if (absl::Status status = CheckResultsMayReplace(folder); !status.ok()) return status;
  std::error_code error;
  fs::create_directories(folder / "labels", error);
  if (error) return FolderError(folder, error);
  for (const fs::path& path : ResultFilesIn(folder)) {
    fs::remove(path, error);
    if (error) return FolderError(path, error);
    // A sensor's folder goes with its last file.
    if (path.parent_path().parent_path() == folder / "labels")
      fs::remove(path.parent_path(), error);
  }
  return absl::OkStatus();
}

}  // namespace sightline
