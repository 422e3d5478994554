#include "clients/recordings/clouds/point_file.h"

#include <liblzf/lzf.h>

#include <cmath>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "clients/recordings/clouds/point_file_header.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

absl::StatusOr<PointFileHeader> ParseHeader(absl::string_view file) {
  return StartsLikePly(file) ? ParsePlyHeader(file) : ParsePcdHeader(file);
}

absl::Status TooManyPointBytes() {
  return absl::InvalidArgumentError(
      absl::StrFormat("its points unpack to more than %d MiB, the limit for a scan; save it with "
                      "fewer fields or points",
                      kMaxFileBytes >> 20));
}

size_t PointBytes(const PointFileHeader& header) {
  size_t bytes = 0;
  for (const PointFileHeader::Field& field : header.fields)
    bytes += SizeOf(field.type) * field.count;
  return bytes;
}

// A table over points that are stored one after the other. An incomplete last point is left out.
PointTable PointByPoint(const PointFileHeader& header, std::string_view data) {
  PointTable table = {.width = header.width,
                      .height = header.height,
                      .big_endian = header.big_endian,
                      .data = data,
                      .viewpoint = header.viewpoint};
  const size_t point_bytes = PointBytes(header);
  size_t offset = 0;
  for (const PointFileHeader::Field& field : header.fields) {
    table.fields.push_back({field.name, field.type, offset, point_bytes});
    offset += SizeOf(field.type) * field.count;
  }
  if (data.size() / point_bytes < table.size()) {
    table.width = data.size() / point_bytes;
    table.height = 1;
  }
  return table;
}

// Two sizes, then LZF of all values of the first field, all of the second, and so on.
absl::StatusOr<PointTable> DecompressLzf(const PointFileHeader& header, std::string* file) {
  constexpr size_t kMaxLzfRatio = 88;  // Three bytes repeat at most 264.
  struct {
    uint32_t packed_bytes = 0;
    uint32_t bytes = 0;
  } sizes;
  const std::string_view data = static_cast<std::string_view>(*file).substr(header.bytes);
  if (data.size() >= sizeof(sizes)) std::memcpy(&sizes, data.data(), sizeof(sizes));
  if (data.size() < sizeof(sizes) + sizes.packed_bytes) {
    return absl::InvalidArgumentError("is cut off within its compressed points");
  }
  if (sizes.bytes > kMaxFileBytes) return TooManyPointBytes();
  PointTable table = {
      .width = header.width, .height = header.height, .viewpoint = header.viewpoint};
  if (table.size() > PointTable::kMaxPoints || sizes.bytes != table.size() * PointBytes(header) ||
      sizes.bytes > kMaxLzfRatio * sizes.packed_bytes) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%d compressed bytes cannot hold %d points in %d bytes", sizes.packed_bytes,
                        table.size(), sizes.bytes));
  }
  std::string points(sizes.bytes, '\0');
  if (!points.empty() && lzf_decompress(data.data() + sizeof(sizes), sizes.packed_bytes,
                                        points.data(), points.size()) != points.size()) {
    return absl::InvalidArgumentError("its compressed points are damaged");
  }
  table.data = *file = std::move(points);
  size_t offset = 0;
  for (const PointFileHeader::Field& field : header.fields) {
    table.fields.push_back({field.name, field.type, offset, SizeOf(field.type) * field.count});
    offset += table.size() * table.fields.back().stride_bytes;
  }
  return table;
}

// Keeps each field's first value, as a double.
absl::StatusOr<PointTable> ReadAscii(const fs::path& path, std::string* storage,
                                     Warnings* warnings) {
  const absl::StatusOr<std::string> text = ReadTextFile(path);
  if (!text.ok()) return text.status();
  absl::StatusOr<PointFileHeader> header = ParseHeader(*text);
  if (!header.ok()) return FileError(path, header.status().message());
  if (header->encoding != "ascii") {
    return FileError(path, "DATA must be ascii, binary or binary_compressed");
  }
  std::vector<int> columns;
  int count = 0;
  for (PointFileHeader::Field& field : header->fields) {
    columns.push_back(std::exchange(count, count + field.count));
    field = {field.name, Scalar::kFloat64};
  }

  storage->clear();
  const size_t row_bytes = columns.size() * sizeof(double);
  TextLine line = {.number = header->lines};
  int bad_lines = 0;
  absl::Status first_error;
  for (const absl::string_view whole_line :
       absl::StrSplit(static_cast<absl::string_view>(*text).substr(header->bytes), '\n')) {
    line = {line.number + 1, CleanLine(whole_line)};
    if (line.text.empty()) continue;
    if (header->more_follows && storage->size() == header->width * row_bytes) break;
    if (storage->size() + row_bytes > kMaxFileBytes)
      return FileError(path, TooManyPointBytes().message());
    const auto numbers = ParseNumbers(line.text, count, count, NotFinite::kAllowed);
    if (!numbers.ok() && bad_lines++ == 0)
      first_error = line.Error(path, numbers.status().message());
    if (constexpr int kMaxBadLines = 1000; bad_lines > kMaxBadLines) return first_error;
    for (const int column : columns) {
      const double value = numbers.ok() ? (*numbers)[column] : std::nan("");
      storage->append(reinterpret_cast<const char*>(&value), sizeof(value));
    }
  }
  if (bad_lines > 0) {
    warnings->push_back(
        absl::StrFormat("%s (lines left out: %d)", first_error.message(), bad_lines));
  }
  return PointByPoint(*header, *storage);
}

}  // namespace

bool IsPointFile(const fs::path& path) {
  std::string start = ReadFileStart(path, 4096);
  std::erase(start, '\0');  // Makes ASCII in UTF-16 or UTF-32 readable.
  if (StartsLikePly(start)) return true;
  absl::AsciiStrToLower(&start);
  return absl::StrContains(start, "fields") && absl::StrContains(start, "size") &&
         absl::StrContains(start, "points") && absl::StrContains(start, "data");
}

absl::StatusOr<PointTable> ReadPointFile(const fs::path& path, std::string* storage,
                                         Warnings* warnings) {
  absl::StatusOr<std::string> bytes = ReadBinaryFile(path);
  if (!bytes.ok()) return bytes.status();
  *storage = *std::move(bytes);
  // A header that cannot be read as it is may be text in another encoding.
  const absl::StatusOr<PointFileHeader> header = ParseHeader(*storage);
  absl::StatusOr<PointTable> table;
  if (header.ok() && header->encoding == "binary") {
    table = PointByPoint(*header, static_cast<std::string_view>(*storage).substr(header->bytes));
  } else if (header.ok() && header->encoding == "binary_compressed") {
    table = DecompressLzf(*header, storage);
    if (!table.ok()) return FileError(path, table.status().message());
  } else {
    table = ReadAscii(path, storage, warnings);
    if (!table.ok() && !header.ok()) return FileError(path, header.status().message());
  }
  if (table.ok() && header.ok() && table->size() < size_t{header->width} * header->height) {
    warnings->push_back(absl::StrFormat("%s: is cut off after %d of %d points", path.string(),
                                        table->size(), size_t{header->width} * header->height));
  }
  return table;
}

}  // namespace sightline::internal
