#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_RECORD_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_RECORD_FILE_H_

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>

#include "absl/status/status.h"

namespace sightline::internal {

// Reads a file of length-prefixed records from front to back, and checks each length against the
// file's size.
class RecordFile {
 public:
  RecordFile(const std::filesystem::path& path, size_t magic_bytes);

  const std::filesystem::path& path() const { return path_; }
  bool AtEnd() const { return left_bytes_ == 0; }

  // Overwrites `bytes`. A count beyond the end gives OUT_OF_RANGE before anything is allocated.
  absl::Status Read(uint64_t count, std::string* bytes);
  // Reads a 32-bit length, and then that many bytes.
  absl::Status ReadLengthPrefixed(std::string* bytes);
  absl::Status Skip(uint64_t count);

  // Returns DATA_LOSS with the file's name and the current offset.
  absl::Status Damage(absl::string_view cause) const;

 private:
  std::filesystem::path path_;
  std::ifstream stream_;
  uint64_t total_bytes_ = 0;
  uint64_t left_bytes_ = 0;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_RECORD_FILE_H_
