#include "clients/recordings/poses/pose_lines.h"

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "clients/recordings/text/csv_file.h"
#include "clients/recordings/text/table.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

PoseConvention WithoutWFirst(PoseConvention convention) {
  convention.w_first = false;
  return convention;
}

absl::StatusOr<PoseLine> WithTime(std::optional<TimeNs> time, const Pose& pose) {
  if (!time) return absl::InvalidArgumentError("the time is out of range");
  return PoseLine{time, pose};
}

absl::Status WFirstDoesNotApply() {
  return InapplicableConvention("--pose-convention w-first", "poses without a quaternion");
}

std::optional<TimeNs> ReadRowTime(const PoseColumns& columns, CsvRow& row) {
  // Some publishers leave their stamps at 0.
  const char* name = row.Has("stamp") && row.Number("stamp") != 0 ? "stamp" : "time";
  if (const std::optional<TimeNs> date = ParseDate(row.Cell(name))) return date;
  const double fraction_s = row.Has("nanos") ? row.Number("nanos") * 1e-9 : 0;
  return FromClockReading(row.Number(name) * columns.units[columns.Find(name)].value_or(1) +
                          fraction_s);
}

// With `w_first`, the leftmost of the four columns is w, whatever the header calls it.
Quaternion ReadRowQuaternion(const PoseColumns& columns, bool w_first, CsvRow& row) {
  std::array names = {"qw", "qx", "qy", "qz"};
  if (w_first) std::ranges::sort(names, {}, [&](const char* name) { return columns.Find(name); });
  return {row.Number(names[0]), row.Number(names[1]), row.Number(names[2]), row.Number(names[3])};
}

}  // namespace

PoseLineParser::PoseLineParser(const PoseConvention& convention)
    : convention_(convention), converter_(WithoutWFirst(convention)) {}

absl::StatusOr<std::optional<PoseLine>> PoseLineParser::Parse(absl::string_view whole_line) {
  constexpr size_t kMaxLineBytes = 16 << 10;
  const std::string line = CleanLine(whole_line);
  if (line.size() > kMaxLineBytes)
    return absl::InvalidArgumentError("has over 16 KiB, the limit for a pose");
  in_rows_ = in_rows_ || !TakeHeading(whole_line, line);
  if (!in_rows_ || line.empty()) return std::nullopt;
  if (!columns_ && unknown_header_) {
    return absl::InvalidArgumentError(
        "the header above must name time, x, y, z, and either qw, qx, qy, qz or yaw");
  }
  const absl::StatusOr<PoseLine> parsed = columns_ ? ParseCells(line) : ParseBareNumbers(line);
  if (!parsed.ok()) return parsed.status();
  const absl::StatusOr<Pose> pose = converter_.Convert(parsed->pose);
  if (!pose.ok()) return pose.status();
  return PoseLine{parsed->time, *pose};
}

bool PoseLineParser::TakeHeading(absl::string_view whole_line, const std::string& line) {
  constexpr int kMaxHeadingLines = 1000;
  if (++heading_lines_ > kMaxHeadingLines) return line.empty();
  // A header is often written as a comment.
  const std::string text =
      line.empty() ? CleanLine(whole_line.substr(whole_line.find('#') + 1)) : line;
  if (std::optional<PoseColumns> columns = PoseColumns::Recognise(text)) {
    columns_ = std::move(columns);
    return true;
  }
  if (!line.empty() && (columns_ || StartsLikeANumber(line))) return false;
  heading_says_w_first_ = heading_says_w_first_ || MentionsWFirst(text);
  if (!line.empty()) {
    constexpr int kFewestSeparators = 6;
    unknown_header_ = std::ranges::count_if(line, [](char c) {
                        return c == ',' || c == ';' || c == '\t';
                      }) >= kFewestSeparators;
  }
  return true;
}

absl::StatusOr<PoseLine> PoseLineParser::ParseBareNumbers(absl::string_view line) const {
  constexpr size_t kTumCount = 8;
  const absl::StatusOr<std::vector<double>> numbers = ParseNumbers(line, 0, line.size());
  if (!numbers.ok()) return numbers.status();
  const std::vector<double>& n = *numbers;
  if (n.size() != kTumCount && n.size() != PoseMatrix().size()) {
    return absl::InvalidArgumentError(
        absl::StrCat("holds ", n.size(),
                     " numbers, but a pose has 8 (TUM) or 12 (KITTI); other columns need a header "
                     "that names time, x, y, z, and a quaternion or yaw"));
  }
  if (convention_.degrees) return DegreesDoNotApply();
  if (n.size() == kTumCount) {
    const Quaternion orientation = convention_.w_first || heading_says_w_first_
                                       ? Quaternion{n[4], n[5], n[6], n[7]}
                                       : Quaternion{n[7], n[4], n[5], n[6]};
    return WithTime(FromClockReading(n[0]), {{n[1], n[2], n[3]}, orientation});
  }
  if (convention_.w_first) return WFirstDoesNotApply();
  const absl::StatusOr<Pose> pose = ParsePoseMatrix(line);
  if (!pose.ok()) return pose.status();
  return PoseLine{std::nullopt, *pose};
}

absl::StatusOr<PoseLine> PoseLineParser::ParseCells(absl::string_view line) const {
  const PoseColumns& columns = *columns_;
  if (columns.HasQuaternion() && convention_.degrees) return DegreesDoNotApply();
  if (!columns.HasQuaternion() && convention_.w_first) return WFirstDoesNotApply();
  std::vector<std::string> cells = SplitCells(line, columns.separator);
  // A header in a comment says nothing about the separator of the rows.
  if (columns.separator == ' ' || cells.size() == 1) {
    const std::vector<absl::string_view> words = SplitNumbers(line);
    cells = {words.begin(), words.end()};
  }
  CsvRow row(columns.names, std::move(cells));
  const auto value = [&](const char* name, double usual_unit = 1) {
    return row.Has(name) ? row.Number(name) * columns.units[columns.Find(name)].value_or(usual_unit)
                         : 0;
  };
  const double angle_unit = convention_.degrees ? Radians(1) : 1;
  const std::optional<TimeNs> time = ReadRowTime(columns, row);
  const Pose pose = {{value("x"), value("y"), value("z")},
                     columns.HasQuaternion()
                         ? ReadRowQuaternion(columns, convention_.w_first, row)
                         : FromRollPitchYaw(value("roll", angle_unit), value("pitch", angle_unit),
                                            value("yaw", angle_unit))};
  if (!row.failure().empty()) return absl::InvalidArgumentError(row.failure());
  return WithTime(time, pose);
}

}  // namespace sightline::internal
