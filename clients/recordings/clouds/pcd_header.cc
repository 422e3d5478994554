#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "clients/recordings/clouds/point_file_header.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

// The words of each line by its first one, all in lower case.
using Entries = std::map<std::string, std::vector<std::string>>;

absl::StatusOr<std::vector<PointFileHeader::Field>> ParseFields(Entries& entries) {
  // TYPE and SIZE, in the order of Scalar.
  constexpr std::array kTypes = {"i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8", "i8", "u8"};
  constexpr size_t kMaxFields = 256;
  constexpr uint32_t kMaxCount = 4096;
  const std::vector<std::string>& names = entries["fields"];
  if (names.empty() || names.size() > kMaxFields) {
    return absl::InvalidArgumentError(
        absl::StrCat("FIELDS must name 1 to ", kMaxFields, " fields"));
  }
  entries.try_emplace("count", names.size(), "1");
  for (const char* key : {"size", "type", "count"}) {
    if (entries[key].size() != names.size()) {
      return absl::InvalidArgumentError(
          absl::StrCat(absl::AsciiStrToUpper(key), " must have one entry for each of the FIELDS"));
    }
  }
  std::vector<PointFileHeader::Field> fields;
  for (size_t i = 0; i < names.size(); ++i) {
    const auto* type = std::ranges::find(kTypes, entries["type"][i] + entries["size"][i]);
    uint32_t count = 0;
    if (type == kTypes.end() || !absl::SimpleAtoi(entries["count"][i], &count) ||
        count > kMaxCount) {
      return absl::InvalidArgumentError(
          absl::StrCat("field ", names[i], " has an impossible TYPE, SIZE or COUNT"));
    }
    // Some exporters write padding that takes no room.
    if (count > 0)
      fields.push_back({names[i], static_cast<Scalar>(type - kTypes.begin() + 1), count});
  }
  if (fields.empty()) return absl::InvalidArgumentError("every field has COUNT 0");
  return fields;
}

bool ParseCount(const std::vector<std::string>& words, uint32_t* count) {
  return words.size() == 1 && absl::SimpleAtoi(words.front(), count);
}

// A position, and a quaternion with w first.
std::optional<Pose> ParseViewpoint(const std::vector<std::string>& words) {
  const absl::StatusOr<std::vector<double>> numbers = ParseNumbers(absl::StrJoin(words, " "), 7, 7);
  if (!numbers.ok()) return std::nullopt;
  const std::vector<double>& n = *numbers;
  const Pose pose = {{n[0], n[1], n[2]}, {n[3], n[4], n[5], n[6]}};
  if (!ValidatePose(pose).ok() || ToMatrix(pose) == ToMatrix(Pose())) return std::nullopt;
  return Normalised(pose);
}

}  // namespace

absl::StatusOr<PointFileHeader> ParsePcdHeader(absl::string_view file) {
  constexpr int kMaxLines = 1000;
  constexpr size_t kMaxLineBytes = 16384;
  PointFileHeader header;
  Entries entries;
  while (!entries.contains("data")) {
    if (header.bytes == file.size() || ++header.lines > kMaxLines) {
      return absl::InvalidArgumentError("has no line that starts with DATA");
    }
    const size_t end = std::min(file.find('\n', header.bytes), file.size() - 1) + 1;
    const absl::string_view line =
        file.substr(header.bytes, std::min(end - header.bytes, kMaxLineBytes));
    header.bytes = end;
    const std::vector<std::string> words = absl::StrSplit(
        absl::AsciiStrToLower(CleanLine(line)), absl::ByAnyChar(" \t;,"), absl::SkipEmpty());
    if (words.empty() || (words.front() == "data" && !entries.contains("fields"))) continue;
    entries[words.front()].assign(words.begin() + 1, words.end());
  }

  absl::StatusOr<std::vector<PointFileHeader::Field>> fields = ParseFields(entries);
  if (!fields.ok()) return fields.status();
  header.fields = *std::move(fields);
  if (!entries["data"].empty()) header.encoding = entries["data"].front();
  header.viewpoint = ParseViewpoint(entries["viewpoint"]);
  // Files before version 0.7 have only POINTS.
  entries.try_emplace("width", entries["points"]);
  entries.try_emplace("height", 1, "1");
  if (!ParseCount(entries["width"], &header.width) ||
      !ParseCount(entries["height"], &header.height)) {
    return absl::InvalidArgumentError("WIDTH and HEIGHT must be whole numbers");
  }
  return header;
}

}  // namespace sightline::internal
