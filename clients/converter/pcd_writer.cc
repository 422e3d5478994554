#include "clients/converter/pcd_writer.h"

#include <string_view>
#include <system_error>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

constexpr std::string_view kHeaderStart =
    "VERSION 0.7\n"
    "FIELDS x y z intensity ring time\n"
    "SIZE 4 4 4 4 2 4\n"
    "TYPE F F F F U F\n"
    "COUNT 1 1 1 1 1 1\n";

template <typename Value>
void AppendBytes(const Value& value, std::string* bytes) {
  bytes->append(reinterpret_cast<const char*>(&value), sizeof(value));
}

}  // namespace

void PcdWriter::Add(const CloudPoint& point, uint16_t ring, TimeNs time) {
  if (points_in_file_++ == 0) first_time_ = time;
  AppendBytes(point, &rows_);
  AppendBytes(ring, &rows_);
  AppendBytes(static_cast<float>(ToSeconds(time - first_time_)), &rows_);
}

absl::Status PcdWriter::FinishFile() {
  if (files_ == 0) {
    if (absl::Status status = RemoveEarlierRun(); !status.ok()) return status;
  }
  rows_.insert(0, absl::StrFormat("%1$s"
                                  "WIDTH %2$d\n"
                                  "HEIGHT 1\n"
                                  "VIEWPOINT 0 0 0 1 0 0 0\n"
                                  "POINTS %2$d\n"
                                  "DATA binary\n",
                                  std::string(kHeaderStart), points_in_file_));
  absl::Status status = WriteFile(folder_ / absl::StrFormat("%06d.pcd", files_), rows_);
  ++files_;
  points_written_ += std::exchange(points_in_file_, 0);
  rows_.clear();
  return status;
}

std::vector<std::filesystem::path> PcdWriter::FilesIn(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    int number = 0;
    if (absl::SimpleAtoi(entry->path().stem().string(), &number) &&
        entry->path().filename() == absl::StrFormat("%06d.pcd", number)) {
      files.push_back(*entry);
    }
  }
  return files;
}

absl::Status PcdWriter::RemoveEarlierRun() const {
  const std::vector<std::filesystem::path> files = FilesIn(folder_);
  for (const std::filesystem::path& path : files) {
    // A run that was killed may have left a file with less than its header.
    if (!kHeaderStart.starts_with(ReadFileStart(path, kHeaderStart.size()))) {
      return FileError(path,
                       "would be replaced, and is not of an earlier run; move it, or choose "
                       "another --out");
    }
  }
  for (const std::filesystem::path& path : files) {
    std::error_code error;
    std::filesystem::remove(path, error);
    if (error) return FileError(path, "cannot be replaced: " + error.message());
  }
  return absl::OkStatus();
}

}  // namespace sightline::internal
