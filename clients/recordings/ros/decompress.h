// Decompresses the chunks, messages and files of bags.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_DECOMPRESS_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_DECOMPRESS_H_

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace sightline::internal {

// No record of a bag may be larger, packed or not.
inline constexpr uint64_t kMaxRecordBytes = 512 << 20;

// Bounds what one file may unpack to in all, so that a small file cannot fill the memory or the
// disk, or take for ever. Scans shrink to about half; the first 128 MiB allow for maps and the
// like.
class UnpackBudget {
 public:
  static constexpr uint64_t kFreeBytes = 128 << 20;
  static constexpr uint64_t kMaxRatio = 200;

  explicit UnpackBudget(uint64_t file_bytes = 0)
      : left_bytes_(kFreeBytes + kMaxRatio * file_bytes) {}

  // Fails with RESOURCE_EXHAUSTED if too little is left.
  absl::Status Spend(uint64_t bytes);

 private:
  uint64_t left_bytes_;
};

// Passes the decompressed bytes to `take` in small pieces, until that returns false. `method` is
// "bz2", "lz4" or "zstd". Fails with DATA_LOSS if the bytes are damaged.
absl::Status DecompressInPieces(std::string_view method, std::string_view packed,
                                UnpackBudget* budget,
                                const std::function<bool(std::string_view)>& take);

// Decompresses into `bytes`, which grows with the real output and not with a declared size.
// `method` may also be "none" or empty. Fails if the output exceeds `max_bytes`.
absl::Status Decompress(std::string_view method, std::string_view packed, uint64_t max_bytes,
                        UnpackBudget* budget, std::string* bytes);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_DECOMPRESS_H_
