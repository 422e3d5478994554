#include "clients/recordings/text/table.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"
#include "engine/core/check.h"

namespace sightline::internal {
namespace {

constexpr double kMaxSeconds = 4e9;

template <typename Value, typename Parse>
absl::StatusOr<Table<Value>> ReadTable(const std::filesystem::path& path, Warnings* warnings,
                                       Parse parse) {
  const absl::StatusOr<std::vector<TextLine>> lines = ReadRows(path);
  if (!lines.ok()) return lines.status();
  Table<Value> table;
  absl::Status first_error;
  size_t errors = 0;
  for (const TextLine& line : *lines) {
    const absl::StatusOr<Value> value = parse(line.text);
    table.push_back(value.ok() ? std::optional(*value) : std::nullopt);
    if (!value.ok() && errors++ == 0) first_error = line.Error(path, value.status().message());
  }
  if (errors == table.size()) return first_error;
  if (errors > 0) {
    warnings->push_back(absl::StrFormat("%s (lines left out: %d)", first_error.message(), errors));
  }
  return table;
}

absl::StatusOr<TimeNs> ParseTime(absl::string_view text) {
  if (const std::optional<TimeNs> date = ParseDate(text)) return *date;
  if (const auto number = ParseNumbers(text, 1, 1); number.ok()) {
    if (const std::optional<TimeNs> time = FromClockReading(number->front())) return *time;
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "\"%.40s\" is neither a number of seconds nor a time such as 2011-09-26 13:04:32.335", text));
}

}  // namespace

std::optional<TimeNs> FromClockReading(double reading) {
  for (const double units_per_second : {1.0, 1e3, 1e6, 1e9}) {
    const double seconds = reading / units_per_second;
    if (std::abs(seconds) < kMaxSeconds) return FromSeconds(seconds);
  }
  return std::nullopt;
}

std::optional<TimeNs> ParseDate(absl::string_view text) {
  if (!absl::StrContains(text, ':')) return std::nullopt;
  const std::string date = absl::StrReplaceAll(
      text, {{"UTC", ""}, {"T", " "}, {"Z", ""}, {"/", "-"}, {",", "."}, {";", " "}});
  for (const char* format : {"%E4Y-%m-%d %H:%M:%E*S", "%E4Y-%m-%d %H:%M:%E*S %Ez"}) {
    absl::Time time;
    if (absl::ParseTime(format, date, &time, nullptr) &&
        std::abs(absl::ToDoubleSeconds(time - absl::UnixEpoch())) < kMaxSeconds) {
      return absl::ToUnixNanos(time);
    }
  }
  return std::nullopt;
}

bool StartsLikeANumber(absl::string_view line) {
  SIGHTLINE_DCHECK(!line.empty());
  return absl::ascii_isdigit(line[0]) || absl::StrContains("+-.", line[0]) ||
         absl::StartsWithIgnoreCase(line, "nan");
}

absl::StatusOr<std::vector<TextLine>> ReadRows(const std::filesystem::path& path) {
  absl::StatusOr<std::vector<TextLine>> lines = ReadLines(path);
  if (!lines.ok()) return lines;
  const auto first_row = std::ranges::find_if(*lines, StartsLikeANumber, &TextLine::text);
  if (first_row == lines->end()) return FileError(path, "holds no numbers");
  lines->erase(lines->begin(), first_row);
  return lines;
}

absl::StatusOr<Table<TimeNs>> ReadTimeTable(const std::filesystem::path& path, Warnings* warnings) {
  std::optional<TimeNs> latest;
  return ReadTable<TimeNs>(path, warnings, [&](absl::string_view text) -> absl::StatusOr<TimeNs> {
    absl::StatusOr<TimeNs> time = ParseTime(text);
    if (!time.ok()) return time;
    if (latest && *time <= *latest) {
      return absl::InvalidArgumentError(
          absl::StrFormat("\"%.40s\" is not later than the time before it", text));
    }
    latest = *time;
    return time;
  });
}

absl::StatusOr<Table<Pose>> ReadPoseTable(const std::filesystem::path& path, Warnings* warnings) {
  return ReadTable<Pose>(path, warnings, ParsePoseMatrix);
}

absl::StatusOr<Pose> ParsePoseMatrix(absl::string_view text) {
  PoseMatrix matrix;
  const auto numbers = ParseNumbers(text, matrix.size(), matrix.size());
  if (!numbers.ok()) return numbers.status();
  std::ranges::copy(*numbers, matrix.begin());
  return ToPose(matrix);
}

absl::StatusOr<Pose> ToPose(const PoseMatrix& matrix) {
  constexpr double kTolerance = 0.02;  // Lets numbers pass that were rounded to two places.
  const Pose pose = FromMatrix(matrix);
  const auto is_near = [](double a, double b) { return std::abs(a - b) <= kTolerance; };
  if (!std::ranges::equal(ToMatrix(pose), matrix, is_near)) {
    return absl::InvalidArgumentError("the matrix is not a rotation and a translation");
  }
  if (absl::Status status = ValidatePose(pose); !status.ok()) return status;
  return pose;
}

std::vector<TimeNs> FillTimes(const Table<TimeNs>& times, TimeNs period) {
  const int count = static_cast<int>(times.size());
  std::vector<TimeNs> filled(count);
  int known = -1;  // The last row with a time.
  for (int row = 0; row < count; ++row) {
    if (!times[row]) {
      filled[row] = row == 0 ? 0 : filled[row - 1] + period;
      continue;
    }
    const TimeNs step = known < 0 ? period : (*times[row] - filled[known]) / (row - known);
    for (int i = known + 1; i <= row; ++i) filled[i] = *times[row] - (row - i) * step;
    known = row;
  }
  return filled;
}

}  // namespace sightline::internal
