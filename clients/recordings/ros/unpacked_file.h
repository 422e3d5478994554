#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_UNPACKED_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_UNPACKED_FILE_H_

#include <filesystem>
#include <memory>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "clients/recordings/ros/decompress.h"

namespace sightline::internal {

// A temporary file with the decompressed content of a zstd file, removed by the destructor. It is
// needed because SQLite cannot read from a stream. A reader that has opened it may outlive it, so
// nothing stays behind if the process is killed.
class UnpackedFile {
 public:
  // Gives up at once unless `is_wanted` accepts the first bytes. Keeps what comes before any
  // damage.
  static absl::StatusOr<std::unique_ptr<UnpackedFile>> Create(
      const std::filesystem::path& packed, UnpackBudget* budget,
      absl::FunctionRef<bool(std::string_view)> is_wanted);

  UnpackedFile() = default;
  UnpackedFile(const UnpackedFile&) = delete;
  UnpackedFile& operator=(const UnpackedFile&) = delete;
  ~UnpackedFile();

  const std::filesystem::path& path() const { return path_; }
  bool is_whole() const { return is_whole_; }

 private:
  absl::Status Open();
  absl::Status Fill(const std::filesystem::path& packed, UnpackBudget* budget,
                    absl::FunctionRef<bool(std::string_view)> is_wanted);
  absl::Status Name();

  std::filesystem::path path_;
  int descriptor_ = -1;
  bool has_name_ = false;
  bool is_whole_ = false;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_UNPACKED_FILE_H_
