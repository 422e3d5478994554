#include "clients/recordings/ros/record_file.h"

#include "absl/strings/str_cat.h"
#include "clients/recordings/ros/byte_reader.h"
#include "clients/recordings/ros/decompress.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {

RecordFile::RecordFile(const std::filesystem::path& path, size_t magic_bytes)
    : path_(path), stream_(path, std::ios::binary) {
  std::error_code error;
  total_bytes_ = std::filesystem::file_size(path, error);
  if (!error && total_bytes_ > magic_bytes) left_bytes_ = total_bytes_ - magic_bytes;
  stream_.seekg(magic_bytes);
}

absl::Status RecordFile::Read(uint64_t count, std::string* bytes) {
  if (count > left_bytes_) return CutOffError(path_);
  if (count > kMaxRecordBytes) {
    return FileError(path_, absl::StrCat("a record of ", count, " bytes is too large"));
  }
  left_bytes_ -= count;
  bytes->resize(count);
  return stream_.read(bytes->data(), count) ? absl::OkStatus() : FileError(path_, "cannot be read");
}

absl::Status RecordFile::ReadLengthPrefixed(std::string* bytes) {
  if (absl::Status status = Read(sizeof(uint32_t), bytes); !status.ok()) return status;
  return Read(ByteReader(*bytes).Read<uint32_t>(), bytes);
}

absl::Status RecordFile::Skip(uint64_t count) {
  if (count > left_bytes_) return CutOffError(path_);
  left_bytes_ -= count;
  stream_.seekg(count, std::ios::cur);
  return absl::OkStatus();
}

absl::Status RecordFile::Damage(absl::string_view cause) const {
  return absl::DataLossError(
      absl::StrCat(path_.string(), ": before byte ", total_bytes_ - left_bytes_, ": ", cause));
}

}  // namespace sightline::internal
