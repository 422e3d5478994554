// Reads CSV files by column name, so that a later release may add columns.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_TEXT_CSV_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_TEXT_CSV_FILE_H_

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "engine/core/pose.h"

namespace sightline::internal {

// Splits a line, and strips the whitespace around each cell.
std::vector<std::string> SplitCells(absl::string_view line, char separator);

// The cells of one row, by column name. A cell that cannot be parsed reads as 0 and sets failure().
class CsvRow {
 public:
  CsvRow(const std::vector<std::string>& header, std::vector<std::string> cells, int line = 0);

  int line() const { return line_; }  // In its file, from 1.

  bool Has(absl::string_view column) const;
  absl::string_view Cell(absl::string_view column) const;
  double Number(absl::string_view column);
  int64_t Integer(absl::string_view column, int64_t lowest, int64_t highest);
  // The cell's index among `words`, in any case.
  int Choice(absl::string_view column, std::span<const char* const> words);
  // From the columns that kPoseColumns names.
  Pose ReadPose();

  // Marks the row as failed. Only the first cause is kept.
  void Fail(absl::string_view cause);
  const std::string& failure() const { return failure_; }

 private:
  void Refuse(absl::string_view column, absl::string_view expected);

  const std::vector<std::string>& header_;
  std::vector<std::string> cells_;
  int line_;
  std::string failure_;
};

// Calls `on_row` for each line below the first one that names all of `columns`, which are given
// with commas between them. The file may use semicolons, tabs or bars instead. Stops at the first
// row that fails.
absl::Status ReadCsv(const std::filesystem::path& path, absl::string_view columns,
                     const std::function<void(CsvRow&)>& on_row);

inline constexpr char kPoseColumns[] = "x,y,z,qw,qx,qy,qz";
// Formats the columns of kPoseColumns at full precision, so that they read back exactly.
std::string PoseCells(const Pose& pose);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_TEXT_CSV_FILE_H_
