#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_UNPACKED_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_UNPACKED_FILE_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"

namespace sightline::internal {

// A temporary file with the decompressed content of a zstd file, removed by the destructor. It is
// needed because SQLite cannot read from a stream.
class UnpackedFile {
 public:
  static absl::StatusOr<std::unique_ptr<UnpackedFile>> Create(const std::filesystem::path& packed);

  UnpackedFile() = default;
  UnpackedFile(const UnpackedFile&) = delete;
  UnpackedFile& operator=(const UnpackedFile&) = delete;
  ~UnpackedFile();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_UNPACKED_FILE_H_
