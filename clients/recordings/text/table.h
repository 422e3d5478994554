// Reads text files with one time or pose on each line. Row n belongs to scan n, so a line that
// cannot be parsed becomes an empty row and a warning. A title above the first row is skipped. A
// file without any valid row is an error.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_TEXT_TABLE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_TEXT_TABLE_H_

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "clients/recordings/text/text_file.h"
#include "engine/core/pose.h"
#include "engine/core/time.h"

namespace sightline::internal {

using Warnings = std::vector<std::string>;

template <typename Value>
using Table = std::vector<std::optional<Value>>;

// Each line is a time in seconds, or a UTC date such as "2011-09-26 13:04:32.335337762". Times must
// increase.
absl::StatusOr<Table<TimeNs>> ReadTimeTable(const std::filesystem::path& path, Warnings* warnings);

// Each line is a pose as ParsePoseMatrix reads it.
absl::StatusOr<Table<Pose>> ReadPoseTable(const std::filesystem::path& path, Warnings* warnings);

// Twelve numbers: a rigid transform's 3x4 matrix, row by row.
absl::StatusOr<Pose> ParsePoseMatrix(absl::string_view text);
// Fails unless the matrix is a rigid transform.
absl::StatusOr<Pose> ToPose(const PoseMatrix& matrix);

// Converts a time in seconds, or in ms, us or ns since 1970. The unit is inferred from the
// magnitude. Returns nullopt if it is out of range.
std::optional<TimeNs> FromClockReading(double reading);

// A date with the year first, such as "2011-09-26 13:04:32.335". It is in UTC unless it ends with
// an offset.
std::optional<TimeNs> ParseDate(absl::string_view text);

// Tells a row from a title. `line` is not empty.
bool StartsLikeANumber(absl::string_view line);

// The lines of a file from the first one that starts like a number.
absl::StatusOr<std::vector<TextLine>> ReadRows(const std::filesystem::path& path);

// Interpolates missing times. Before the first and after the last known one, it steps by `period`.
// If none is known, it starts at 0.
std::vector<TimeNs> FillTimes(const Table<TimeNs>& times, TimeNs period);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_TEXT_TABLE_H_
