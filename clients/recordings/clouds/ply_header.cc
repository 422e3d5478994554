// A PLY header lists elements, each with a number of rows and the properties of a row.

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "clients/recordings/clouds/point_file_header.h"

namespace sightline::internal {
namespace {

absl::Status AddPlyProperty(const std::vector<std::string>& words, PointFileHeader* header) {
  constexpr size_t kMaxProperties = 256;
  // The two names of each type, in the order of Scalar.
  constexpr std::array kTypes = {"char",    "int8",   "uchar",  "uint8",   "short",
                                 "int16",   "ushort", "uint16", "int",     "int32",
                                 "uint",    "uint32", "float",  "float32", "double",
                                 "float64", "long",   "int64",  "ulong",   "uint64"};
  const auto* type = words.size() == 3 ? std::ranges::find(kTypes, words[1]) : kTypes.end();
  if (type == kTypes.end()) {
    return absl::InvalidArgumentError(
        absl::StrCat("the vertices' property ", words.back().substr(0, 40),
                     " is a list or of an unknown type; save the file without it"));
  }
  if (header->fields.size() == kMaxProperties) {
    return absl::InvalidArgumentError(
        absl::StrCat("the vertices have over ", kMaxProperties, " properties"));
  }
  // CloudCompare puts a prefix before the names of all but the position.
  header->fields.push_back({std::string(absl::StripPrefix(words[2], "scalar_")),
                            static_cast<Scalar>((type - kTypes.begin()) / 2 + 1)});
  return absl::OkStatus();
}

absl::Status AddPlyElement(const std::vector<std::string>& words, PointFileHeader* header) {
  uint32_t rows = 0;
  if (words.size() != 3 || !absl::SimpleAtoi(words[2], &rows)) {
    return absl::InvalidArgumentError("an element must have a name and a number of rows");
  }
  if (!header->fields.empty()) {
    header->more_follows = header->more_follows || rows > 0;
  } else if (words[1] == "vertex") {
    header->width = rows;
  } else if (rows > 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("the element ", words[1].substr(0, 40),
                     " comes before the vertices; save the file without it"));
  }
  return absl::OkStatus();
}

absl::Status SetPlyFormat(const std::vector<std::string>& words, PointFileHeader* header) {
  const std::string format = words.size() > 1 ? words[1] : "";
  header->big_endian = format == "binary_big_endian";
  header->encoding = header->big_endian || format == "binary_little_endian" ? "binary" : format;
  if (header->encoding == "ascii" || header->encoding == "binary") return absl::OkStatus();
  return absl::InvalidArgumentError(
      "the format must be ascii, binary_little_endian or binary_big_endian");
}

}  // namespace

bool StartsLikePly(absl::string_view file) {
  absl::ConsumePrefix(&file, "\uFEFF");
  return absl::ConsumePrefix(&file, "ply") && !file.empty() && absl::ascii_isspace(file.front());
}

absl::StatusOr<PointFileHeader> ParsePlyHeader(absl::string_view file) {
  constexpr size_t kMaxHeaderBytes = 1 << 20;
  PointFileHeader header;
  bool in_vertices = false;
  for (const absl::string_view line : absl::StrSplit(file.substr(0, kMaxHeaderBytes), '\n')) {
    header.bytes = std::min(header.bytes + line.size() + 1, file.size());
    ++header.lines;
    const std::vector<std::string> words =
        absl::StrSplit(absl::AsciiStrToLower(line), absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    const std::string key = words.empty() ? "" : words.front();
    absl::Status status;
    if (key == "format") {
      status = SetPlyFormat(words, &header);
    } else if (key == "element") {
      status = AddPlyElement(words, &header);
      in_vertices = status.ok() && words[1] == "vertex" && header.fields.empty();
    } else if (key == "property" && in_vertices) {
      status = AddPlyProperty(words, &header);
    } else if (key == "end_header") {
      if (!header.fields.empty() && !header.encoding.empty()) return header;
      status =
          absl::InvalidArgumentError("the header names no format, or no properties of vertices");
    }
    if (!status.ok())
      return absl::InvalidArgumentError(
          absl::StrCat("line ", header.lines, ": ", status.message()));
  }
  return absl::InvalidArgumentError("has no line end_header");
}

}  // namespace sightline::internal
