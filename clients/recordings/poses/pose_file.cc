#include "clients/recordings/poses/pose_file.h"

#include <algorithm>
#include <optional>
#include <string>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "clients/recordings/poses/pose_lines.h"

namespace sightline::internal {

absl::StatusOr<PoseFile> ReadPoseFile(const std::filesystem::path& path,
                                      const PoseConvention& convention, Warnings* warnings) {
  constexpr size_t kMaxUnreadableLines = 1000;
  const absl::StatusOr<std::string> text = ReadTextFile(path);
  if (!text.ok()) return text.status();
  PoseFile file;
  PoseLineParser parser(convention);
  TextLine place;
  absl::Status first_error;
  size_t errors = 0;
  size_t readable = 0;
  size_t unreadable = 0;
  for (const absl::string_view line : absl::StrSplit(*text, '\n')) {
    ++place.number;
    absl::StatusOr<std::optional<PoseLine>> parsed = parser.Parse(line);
    if (parsed.ok() && !parsed->has_value()) continue;
    ++(parsed.ok() ? readable : unreadable);
    if (unreadable > std::max(readable, kMaxUnreadableLines)) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "%s (gave up after %d lines that are no poses)", first_error.message(), unreadable));
    }
    const std::optional<TimeNs> time = parsed.ok() ? (*parsed)->time : std::nullopt;
    if (parsed.ok() && !file.timed.empty() && time <= file.timed.back().time) {
      parsed = absl::InvalidArgumentError("has no time that is later than the one before it");
    }
    if (!parsed.ok()) {
      if (errors++ == 0) first_error = place.Error(path, parsed.status().message());
      if (file.timed.empty()) file.per_scan.emplace_back();
    } else if (time) {
      file.timed.push_back({*time, (*parsed)->pose});
    } else {
      file.per_scan.emplace_back((*parsed)->pose);
    }
  }
  if (!file.timed.empty()) {
    file.per_scan.clear();
  } else if (errors == file.per_scan.size()) {
    return errors > 0 ? first_error : FileError(path, "holds no poses");
  }
  if (errors > 0) {
    warnings->push_back(absl::StrFormat("%s (lines left out: %d)", first_error.message(), errors));
  }
  return file;
}

}  // namespace sightline::internal
