#include "clients/recordings/kitti_calibration.h"

#include <algorithm>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "clients/recordings/table.h"
#include "clients/recordings/text_file.h"

namespace sightline::internal {
namespace {

// The line that starts with `key`, without the key.
std::optional<TextLine> FindEntry(const std::vector<TextLine>& lines, absl::string_view key) {
  constexpr const char* kAfterKey = ":= \t;,";
  for (const TextLine& line : lines) {
    const size_t key_end = std::min(line.text.find_first_of(kAfterKey), line.text.size());
    if (!absl::EqualsIgnoreCase(line.text.substr(0, key_end), key)) continue;
    const size_t start =
        std::min(line.text.find_first_not_of(kAfterKey, key_end), line.text.size());
    return TextLine{line.number, line.text.substr(start)};
  }
  return std::nullopt;
}

absl::StatusOr<std::vector<double>> ReadEntry(const std::filesystem::path& path,
                                              const std::vector<TextLine>& lines,
                                              absl::string_view key, int count) {
  const std::optional<TextLine> line = FindEntry(lines, key);
  if (!line) return FileError(path, absl::StrCat("has no line that starts with \"", key, ":\""));
  absl::StatusOr<std::vector<double>> numbers = ParseNumbers(line->text, count, count);
  if (!numbers.ok()) return line->Error(path, numbers.status().message());
  return numbers;
}

}  // namespace

absl::StatusOr<Pose> ReadSensorFromImu(const std::filesystem::path& path) {
  const absl::StatusOr<std::vector<TextLine>> lines = ReadLines(path);
  if (!lines.ok()) return lines.status();
  const absl::StatusOr<std::vector<double>> rotation = ReadEntry(path, *lines, "R", 9);
  if (!rotation.ok()) return rotation.status();
  const absl::StatusOr<std::vector<double>> translation = ReadEntry(path, *lines, "T", 3);
  if (!translation.ok()) return translation.status();

  const std::vector<double>& r = *rotation;
  const std::vector<double>& t = *translation;
  absl::StatusOr<Pose> pose =
      ToPose({r[0], r[1], r[2], t[0], r[3], r[4], r[5], t[1], r[6], r[7], r[8], t[2]});
  if (!pose.ok()) return FileError(path, absl::StrCat("R and T: ", pose.status().message()));
  return pose;
}

absl::StatusOr<std::optional<Pose>> ReadCameraFromSensor(const std::filesystem::path& path) {
  const absl::StatusOr<std::vector<TextLine>> lines = ReadLines(path);
  if (!lines.ok()) return lines.status();
  const std::optional<TextLine> line = FindEntry(*lines, "Tr");
  if (!line) return std::nullopt;
  const absl::StatusOr<Pose> pose = ParsePoseMatrix(line->text);
  if (!pose.ok()) return line->Error(path, pose.status().message());
  return *pose;
}

}  // namespace sightline::internal
