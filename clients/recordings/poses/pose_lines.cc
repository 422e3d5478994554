#include "clients/recordings/poses/pose_lines.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "clients/recordings/text/csv_file.h"
#include "clients/recordings/text/table.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

// "Position.X [m]" and "tx" are both "x".
std::string PlainName(std::string name) {
  constexpr std::array<std::pair<const char*, const char*>, 8> kSynonyms = {
      {{"t", "time"},
       {"timestamp", "time"},
       {"stamp", "time"},
       {"times", "time"},
       {"timestampns", "timens"},
       {"tx", "x"},
       {"ty", "y"},
       {"tz", "z"}}};
  absl::AsciiStrToLower(&name);
  std::erase_if(name, [](char c) { return !absl::ascii_isalnum(c); });
  if (name.starts_with("position")) name.erase(0, std::size("position") - 1);
  if (name.starts_with("orientation")) name.replace(0, std::size("orientation") - 1, "q");
  if (name.size() == 2 && name.ends_with('m')) name.pop_back();
  if (name.ends_with("rad")) name.resize(name.size() - 3);
  for (const auto& [synonym, plain] : kSynonyms) {
    if (name == synonym) return plain;
  }
  return name;
}

absl::StatusOr<PoseLine> Checked(std::optional<TimeNs> time, const Pose& pose) {
  if (!time) return absl::InvalidArgumentError("the time is out of range");
  if (absl::Status status = ValidatePose(pose); !status.ok()) return status;
  return PoseLine{time, pose};
}

absl::StatusOr<PoseLine> ParseBareNumbers(absl::string_view line) {
  constexpr size_t kTumCount = 8;
  const absl::StatusOr<std::vector<double>> numbers = ParseNumbers(line, 0, line.size());
  if (!numbers.ok()) return numbers.status();
  const std::vector<double>& n = *numbers;
  if (n.size() == kTumCount) {
    return Checked(FromClockReading(n[0]), {{n[1], n[2], n[3]}, {n[7], n[4], n[5], n[6]}});
  }
  if (n.size() != PoseMatrix().size()) {
    return absl::InvalidArgumentError(
        absl::StrCat("holds ", n.size(), " numbers, but a pose has 8 (TUM) or 12 (KITTI)"));
  }
  const absl::StatusOr<Pose> pose = ParsePoseMatrix(line);
  if (!pose.ok()) return pose.status();
  return PoseLine{std::nullopt, *pose};
}

}  // namespace

absl::StatusOr<std::optional<PoseLine>> PoseLineParser::Parse(absl::string_view whole_line) {
  const std::string line = CleanLine(whole_line);
  if (!in_rows_) {
    // A header is often written as a comment.
    const std::string text =
        line.empty() ? CleanLine(whole_line.substr(whole_line.find('#') + 1)) : line;
    if (TakeHeader(text) || line.empty()) return std::nullopt;
    if (columns_.empty() && !StartsLikeANumber(line)) {
      constexpr int kFewestSeparators = 6;
      unknown_header_ = std::ranges::count_if(line, [](char c) {
                          return c == ',' || c == ';' || c == '\t';
                        }) >= kFewestSeparators;
      return std::nullopt;
    }
    in_rows_ = true;
  }
  if (line.empty()) return std::nullopt;
  if (columns_.empty() && unknown_header_) {
    return absl::InvalidArgumentError(
        "the header above must name time, x, y, z, and either qw, qx, qy, qz or yaw");
  }
  const absl::StatusOr<PoseLine> pose =
      columns_.empty() ? ParseBareNumbers(line) : ParseCells(line);
  if (!pose.ok()) return pose.status();
  return *pose;
}

bool PoseLineParser::TakeHeader(absl::string_view line) {
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    std::vector<std::string> names = SplitCells(line, separator);
    std::ranges::transform(names, names.begin(), PlainName);
    const auto has = [&](auto... wanted) { return (std::ranges::count(names, wanted) && ...); };
    if ((has("time") || has("timens")) && has("x", "y", "z") &&
        (has("qw", "qx", "qy", "qz") || has("yaw"))) {
      columns_ = std::move(names);
      separator_ = separator;
      return true;
    }
  }
  return false;
}

absl::StatusOr<PoseLine> PoseLineParser::ParseCells(absl::string_view line) const {
  std::vector<std::string> cells = SplitCells(line, separator_);
  // A header in a comment says nothing about the separator of the rows.
  if (separator_ == ' ' || cells.size() == 1) {
    const std::vector<absl::string_view> words = SplitNumbers(line);
    cells = {words.begin(), words.end()};
  }
  CsvRow row(columns_, std::move(cells));
  const auto angle = [&row](const char* name) { return row.Has(name) ? row.Number(name) : 0; };
  const std::optional<TimeNs> time = row.Has("timens")
                                         ? FromClockReading(row.Number("timens") * 1e-9)
                                         : FromClockReading(row.Number("time"));
  const bool has_quaternion = row.Has("qw") && row.Has("qx") && row.Has("qy") && row.Has("qz");
  const Pose pose = has_quaternion
                        ? row.ReadPose()
                        : Pose{{row.Number("x"), row.Number("y"), row.Number("z")},
                               FromRollPitchYaw(angle("roll"), angle("pitch"), angle("yaw"))};
  if (!row.failure().empty()) return absl::InvalidArgumentError(row.failure());
  return Checked(time, pose);
}

}  // namespace sightline::internal
