#include "clients/recordings/clouds/pcd_file.h"

#include <liblzf/lzf.h>

#include <cmath>
#include <cstring>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "clients/recordings/clouds/pcd_header.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

size_t PointBytes(const PcdHeader& header) {
  size_t bytes = 0;
  for (const PcdHeader::Field& field : header.fields) bytes += SizeOf(field.type) * field.count;
  return bytes;
}

// A table over points that are stored one after the other. An incomplete last point is left out.
PointTable PointByPoint(const PcdHeader& header, std::string_view data) {
  PointTable table = {.width = header.width, .height = header.height, .data = data};
  const size_t point_bytes = PointBytes(header);
  size_t offset = 0;
  for (const PcdHeader::Field& field : header.fields) {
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
absl::StatusOr<PointTable> DecompressLzf(const PcdHeader& header, std::string* file) {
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
  PointTable table = {.width = header.width, .height = header.height};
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
  for (const PcdHeader::Field& field : header.fields) {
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
  absl::StatusOr<PcdHeader> header = PcdHeader::Parse(*text);
  if (!header.ok()) return FileError(path, header.status().message());
  if (header->encoding != "ascii") {
    return FileError(path, "DATA must be ascii, binary or binary_compressed");
  }
  std::vector<int> columns;
  int count = 0;
  for (PcdHeader::Field& field : header->fields) {
    columns.push_back(std::exchange(count, count + field.count));
    field = {field.name, Scalar::kFloat64};
  }

  storage->clear();
  TextLine line = {.number = header->lines};
  int bad_lines = 0;
  absl::Status first_error;
  for (const absl::string_view whole_line :
       absl::StrSplit(static_cast<absl::string_view>(*text).substr(header->bytes), '\n')) {
    line = {line.number + 1, CleanLine(whole_line)};
    if (line.text.empty()) continue;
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

bool IsPcdFile(const fs::path& path) {
  std::string start = ReadFileStart(path, 4096);
  std::erase(start, '\0');  // Makes ASCII in UTF-16 or UTF-32 readable.
  absl::AsciiStrToLower(&start);
  return absl::StrContains(start, "fields") && absl::StrContains(start, "size") &&
         absl::StrContains(start, "points") && absl::StrContains(start, "data");
}

absl::StatusOr<PointTable> ReadPcdFile(const fs::path& path, std::string* storage,
                                       Warnings* warnings) {
  absl::StatusOr<std::string> bytes = ReadBinaryFile(path);
  if (!bytes.ok()) return bytes.status();
  *storage = *std::move(bytes);
  // A header that cannot be read as it is may be text in another encoding.
  const absl::StatusOr<PcdHeader> header = PcdHeader::Parse(*storage);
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
