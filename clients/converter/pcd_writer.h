#ifndef SIGHTLINE_CLIENTS_CONVERTER_PCD_WRITER_H_
#define SIGHTLINE_CLIENTS_CONVERTER_PCD_WRITER_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/point_cloud.h"

namespace sightline::internal {

// Writes turns as binary PCD files, numbered from 000000.pcd. The first one replaces all files of
// an earlier run.
class PcdWriter {
 public:
  // The files in `folder` whose names a run may write.
  static std::vector<std::filesystem::path> FilesIn(const std::filesystem::path& folder);

  explicit PcdWriter(std::filesystem::path folder) : folder_(std::move(folder)) {}

  // The intensity is written as it is, and the time as seconds since the file's first point.
  void Add(const CloudPoint& point, uint16_t ring, TimeNs time);
  absl::Status FinishFile();

  int files() const { return files_; }
  int64_t points_in_file() const { return points_in_file_; }
  int64_t points_written() const { return points_written_; }

 private:
  // Fails, and removes nothing, if another program wrote one of the files.
  absl::Status RemoveEarlierRun() const;

  std::filesystem::path folder_;
  int files_ = 0;
  int64_t points_written_ = 0;

  std::string rows_;
  int64_t points_in_file_ = 0;
  TimeNs first_time_ = 0;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_CONVERTER_PCD_WRITER_H_
