#include "clients/recordings/text/key_file.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "clients/recordings/text/table.h"

namespace sightline::internal {

absl::StatusOr<KeyFile> KeyFile::Read(const std::filesystem::path& path) {
  absl::StatusOr<std::vector<TextLine>> lines = ReadLines(path);
  if (!lines.ok()) return lines.status();
  KeyFile file;
  file.path_ = path;
  file.lines_ = *std::move(lines);
  return file;
}

absl::StatusOr<TextLine> KeyFile::Text(absl::string_view key) const {
  constexpr const char* kAfterKey = ":= \t;,";
  for (const TextLine& line : lines_) {
    const size_t key_end = std::min(line.text.find_first_of(kAfterKey), line.text.size());
    if (!absl::EqualsIgnoreCase(line.text.substr(0, key_end), key)) continue;
    const size_t start =
        std::min(line.text.find_first_not_of(kAfterKey, key_end), line.text.size());
    return TextLine{line.number, line.text.substr(start)};
  }
  return FileError(path_, absl::StrCat("has no line that starts with \"", key, ":\""));
}

absl::StatusOr<std::vector<double>> KeyFile::Numbers(absl::string_view key, int count) const {
  const absl::StatusOr<TextLine> line = Text(key);
  if (!line.ok()) return line.status();
  absl::StatusOr<std::vector<double>> numbers = ParseNumbers(line->text, count, count);
  if (!numbers.ok()) return line->Error(path_, numbers.status().message());
  return numbers;
}

absl::StatusOr<Pose> KeyFile::Transform(absl::string_view key) const {
  const absl::StatusOr<TextLine> line = Text(key);
  if (!line.ok()) return line.status();
  absl::StatusOr<Pose> pose = ParsePoseMatrix(line->text);
  if (!pose.ok()) return line->Error(path_, pose.status().message());
  return pose;
}

}  // namespace sightline::internal
