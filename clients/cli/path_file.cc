#include "clients/cli/path_file.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "clients/recordings/text/csv_file.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::cli {
namespace {

// The engine's rules, applied here so that an error can name its line.
constexpr double kMaxPathCoordinateM = 1e8;
constexpr double kMinPathLengthM = 1e-3;

std::string TooManyPathPoints(const PathFileLimits& limits) {
  return absl::StrCat("over ", limits.max_points, " points, the limit for all paths together");
}

// Refuses another version of the format, and a row that a "#" in its id would cut short.
absl::Status CheckPathLine(const std::filesystem::path& file, const TextLine& line,
                           absl::string_view whole_line) {
  const std::string text = absl::AsciiStrToLower(line.text);
  if (absl::string_view version = text; absl::ConsumePrefix(&version, "sightline-paths")) {
    version.remove_prefix(std::min(version.find_first_not_of(" \t,;"), version.size()));
    if (version == "1") return absl::OkStatus();
    return line.Error(
        file, absl::StrFormat("the version is \"%.40s\", but this release reads only 1", version));
  }
  const size_t mark = whole_line.find('#');
  const bool is_row = text.find_first_of(",;\t|") != std::string::npos;
  if (is_row && mark != absl::string_view::npos && mark + 1 < whole_line.size() &&
      whole_line[mark + 1] != ' ') {
    return line.Error(file,
                      "a cell may not hold \"#\", and a comment after a row begins with \"# \"");
  }
  return absl::OkStatus();
}

// Checks the lines, and refuses a file that is far beyond the limits before any row is parsed.
absl::Status CheckPathText(const std::filesystem::path& file, const PathFileLimits& limits) {
  constexpr int kSpareLines = 1000;  // For a title and the header.
  constexpr uintmax_t kMaxBytesPerLine = 200;
  const int max_lines = limits.max_points + kSpareLines;
  std::error_code error;
  if (const uintmax_t bytes = std::filesystem::file_size(file, error);
      !error && bytes > kMaxBytesPerLine * max_lines) {
    return FileError(file,
                     absl::StrCat("has ", bytes, " bytes, enough for ", TooManyPathPoints(limits)));
  }
  const absl::StatusOr<std::string> text = ReadTextFile(file);
  if (!text.ok()) return text.status();
  int number = 0;
  int filled_lines = 0;
  for (const absl::string_view whole_line : absl::StrSplit(*text, '\n')) {
    const TextLine line = {++number, CleanLine(whole_line)};
    if (line.text.empty()) continue;
    if (++filled_lines > max_lines) return FileError(file, "has " + TooManyPathPoints(limits));
    if (absl::Status status = CheckPathLine(file, line, whole_line); !status.ok()) return status;
  }
  return filled_lines > 0 ? absl::OkStatus() : FileError(file, "is empty");
}

// Gathers rows into paths.
class PathRows {
 public:
  explicit PathRows(const PathFileLimits& limits) : limits_(limits) {}

  void Add(internal::CsvRow& row) {
    const std::string id(row.Cell("path"));
    if (set_.paths().empty() || set_.paths().rbegin()->id() != id) BeginPath(id, row);
    const double x_m = row.Number("x");
    const double y_m = row.Number("y");
    if (std::hypot(x_m, y_m) > kMaxPathCoordinateM)
      row.Fail("the point is over 100,000 km from the origin, but x and y must be in metres");
    if (++points_ > limits_.max_points) row.Fail("there are " + TooManyPathPoints(limits_));
    v1::Vector2& point = *set_.mutable_paths()->rbegin()->add_points_m();
    point.set_x(x_m);
    point.set_y(y_m);
  }

  absl::StatusOr<v1::PathSet> Finish(const std::filesystem::path& file) && {
    if (set_.paths().empty()) return FileError(file, "has no row below its header");
    for (int i = 0; i < set_.paths_size(); ++i) {
      const v1::Path& path = set_.paths(i);
      const auto is_distinct = [&first = path.points_m(0)](const v1::Vector2& point) {
        return std::hypot(point.x() - first.x(), point.y() - first.y()) >= kMinPathLengthM;
      };
      if (std::ranges::any_of(path.points_m(), is_distinct)) continue;
      return TextLine{first_lines_[i]}.Error(
          file, absl::StrFormat("path \"%.40s\" needs at least two distinct points", path.id()));
    }
    return std::move(set_);
  }

 private:
  void BeginPath(const std::string& id, internal::CsvRow& row) {
    if (id.empty()) row.Fail("path is empty, but every row must name its path");
    if (std::ranges::any_of(id, absl::ascii_iscntrl)) row.Fail("path holds a control character");
    const auto earlier = std::ranges::find(set_.paths(), id, &v1::Path::id);
    if (earlier != set_.paths().end()) {
      row.Fail(absl::StrFormat(
          "path \"%.40s\" began in line %d, but the rows of a path must follow each other", id,
          first_lines_[earlier - set_.paths().begin()]));
    }
    if (set_.paths_size() == limits_.max_paths)
      row.Fail(absl::StrCat("there are over ", limits_.max_paths, " paths, which is the limit"));
    set_.add_paths()->set_id(id);
    first_lines_.push_back(row.line());
  }

  PathFileLimits limits_;
  v1::PathSet set_;
  std::vector<int> first_lines_;  // By path.
  int points_ = 0;
};

}  // namespace

absl::StatusOr<v1::PathSet> ReadPathFile(const std::filesystem::path& file,
                                         const PathFileLimits& limits) {
  absl::Status status = CheckPathText(file, limits);
  if (!status.ok()) return status;
  PathRows rows(limits);
  status = internal::ReadCsv(file, "path,x,y", [&](internal::CsvRow& row) { rows.Add(row); });
  if (!status.ok()) return status;
  return std::move(rows).Finish(file);
}

}  // namespace sightline::cli
