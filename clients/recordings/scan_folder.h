// What the two KITTI readers share: listing a folder of .bin scans, and playing them with their
// poses.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_SCAN_FOLDER_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_SCAN_FOLDER_H_

#include <filesystem>
#include <functional>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_format.h"
#include "clients/recordings/recording.h"
#include "clients/recordings/text/table.h"

namespace sightline::internal {

// A folder with one numbered .bin file for each scan. A gap in the numbers is a missing scan, which
// is still listed so that later scans keep their numbers.
class ScanFolder {
 public:
  struct File {
    std::filesystem::path path;
    size_t number = 0;
    bool exists = false;
  };

  static absl::StatusOr<ScanFolder> List(const std::filesystem::path& folder);

  const std::vector<File>& files() const { return files_; }

  // The row of `table` for each scan: in order if it has one for each existing file, and otherwise
  // by the file's number. Warns if the two do not end together.
  template <typename Value>
  Table<Value> RowPerScan(const Table<Value>& table, const std::filesystem::path& table_path,
                          Warnings* warnings) const {
    const bool in_order = table.size() == existing_files_;
    if (!in_order && table.size() != files_.back().number + 1) {
      warnings->push_back(absl::StrFormat("%s: has %d rows, but the last scan is %s",
                                          table_path.string(), table.size(),
                                          files_.back().path.filename().string()));
    }
    Table<Value> rows;
    size_t existing = 0;
    for (const File& file : files_) {
      const size_t row = !in_order ? file.number : file.exists ? existing++ : table.size();
      rows.push_back(row < table.size() ? table[row] : std::nullopt);
    }
    return rows;
  }

 private:
  std::vector<File> files_;  // Never empty.
  size_t existing_files_ = 0;
};

// What is needed to play a folder of scans and their poses in the order of time.
struct Playlist {
  struct Entry {
    TimeNs time = 0;
    std::function<Record()> read;  // Gives the pose or the image, or a warning.
  };

  void GoWithoutPoses(const std::string& cause) {
    info.has_poses = false;
    warnings.push_back(cause + "; the poses are estimated from the scans");
  }

  RecordingInfo info;
  Warnings warnings;  // Played first.
  std::vector<ScanFolder::File> files;
  std::vector<TimeNs> start_times;  // For each file.
  std::vector<TimeNs> end_times;
  std::vector<Entry> entries;  // Poses and images, oldest first.
};

// Reads one file at a time. A scan that cannot be read is played as a warning and an empty cloud.
std::unique_ptr<Recording> Play(Playlist playlist);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_SCAN_FOLDER_H_
