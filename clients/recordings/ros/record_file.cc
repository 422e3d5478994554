#include "clients/recordings/ros/record_file.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/recordings/ros/byte_reader.h"
#include "clients/recordings/ros/decompress.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {

RecordFile::RecordFile(const std::filesystem::path& path, std::filesystem::path name)
    : name_(std::move(name)), stream_(path, std::ios::binary) {
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(path, error);
  if (!error) total_bytes_ = left_bytes_ = size;
}

absl::Status RecordFile::Read(uint64_t count, std::string* bytes) {
  if (count > left_bytes_) return CutOffError(name_);
  if (count > kMaxRecordBytes) {
    return FileError(name_, absl::StrCat("a record of ", count, " bytes is too large"));
  }
  left_bytes_ -= count;
  bytes->resize(count);
  return stream_.read(bytes->data(), count) ? absl::OkStatus() : FileError(name_, "cannot be read");
}

absl::Status RecordFile::ReadLengthPrefixed(std::string* bytes) {
  if (absl::Status status = Read(sizeof(uint32_t), bytes); !status.ok()) return status;
  return Read(ByteReader(*bytes).Read<uint32_t>(), bytes);
}

absl::Status RecordFile::Skip(uint64_t count) {
  if (count > left_bytes_) return CutOffError(name_);
  return Seek(offset() + count);
}

absl::Status RecordFile::Seek(uint64_t target) {
  constexpr uint64_t kBufferBytes = 4096;
  if (target > total_bytes_) return CutOffError(name_);
  // Seeking empties the stream's buffer, which is slow for the many small records.
  if (target >= offset() && target - offset() < kBufferBytes) {
    stream_.ignore(target - offset());
  } else {
    stream_.seekg(target);
  }
  left_bytes_ = total_bytes_ - target;
  return absl::OkStatus();
}

absl::Status RecordFile::Damage(const absl::Status& error) const {
  if (!absl::IsResourceExhausted(error)) return Damage(error.message());
  return absl::ResourceExhaustedError(absl::StrCat(name_.string(), ": ", error.message()));
}

absl::Status RecordFile::Damage(absl::string_view cause) const {
  return absl::DataLossError(absl::StrCat(name_.string(), ": before byte ", offset(), ": ", cause));
}

}  // namespace sightline::internal
