#include "clients/recordings/clouds/pcd_header.h"

#include <algorithm>
#include <array>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

// The words of each line by its first one, all in lower case.
using Entries = std::map<std::string, std::vector<std::string>>;

absl::StatusOr<std::vector<PcdHeader::Field>> ParseFields(Entries& entries) {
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
  std::vector<PcdHeader::Field> fields;
  for (size_t i = 0; i < names.size(); ++i) {
    const auto* type = std::ranges::find(kTypes, entries["type"][i] + entries["size"][i]);
    uint32_t count = 0;
    if (type == kTypes.end() || !absl::SimpleAtoi(entries["count"][i], &count) || count == 0 ||
        count > kMaxCount) {
      return absl::InvalidArgumentError(
          absl::StrCat("field ", names[i], " has an impossible TYPE, SIZE or COUNT"));
    }
    fields.push_back({names[i], static_cast<Scalar>(type - kTypes.begin() + 1), count});
  }
  return fields;
}

bool ParseCount(const std::vector<std::string>& words, uint32_t* count) {
  return words.size() == 1 && absl::SimpleAtoi(words.front(), count);
}

}  // namespace

absl::StatusOr<PcdHeader> PcdHeader::Parse(absl::string_view file) {
  constexpr int kMaxLines = 1000;
  constexpr size_t kMaxLineBytes = 16384;
  PcdHeader header;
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

  absl::StatusOr<std::vector<Field>> fields = ParseFields(entries);
  if (!fields.ok()) return fields.status();
  header.fields = *std::move(fields);
  if (!entries["data"].empty()) header.encoding = entries["data"].front();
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
