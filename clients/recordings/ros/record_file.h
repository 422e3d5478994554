#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_RECORD_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_RECORD_FILE_H_

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>

#include "absl/status/status.h"

namespace sightline::internal {

// Reads a file of length-prefixed records, and checks each length against the file's size.
class RecordFile {
 public:
  // `name` stands for the file in errors.
  RecordFile(const std::filesystem::path& path, std::filesystem::path name);

  const std::filesystem::path& name() const { return name_; }
  uint64_t size() const { return total_bytes_; }
  uint64_t offset() const { return total_bytes_ - left_bytes_; }
  bool AtEnd() const { return left_bytes_ == 0; }

  // Overwrites `bytes`. A count beyond the end gives OUT_OF_RANGE before anything is allocated.
  absl::Status Read(uint64_t count, std::string* bytes);
  // Reads a 32-bit length, and then that many bytes.
  absl::Status ReadLengthPrefixed(std::string* bytes);
  absl::Status Skip(uint64_t count);
  absl::Status Seek(uint64_t target);

  // Returns DATA_LOSS with the file's name and the current offset.
  absl::Status Damage(absl::string_view cause) const;
  // The same for an error of decompression. One that exceeds the budget keeps its code.
  absl::Status Damage(const absl::Status& error) const;

 private:
  std::filesystem::path name_;
  std::ifstream stream_;
  uint64_t total_bytes_ = 0;
  uint64_t left_bytes_ = 0;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_RECORD_FILE_H_
