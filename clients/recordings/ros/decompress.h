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

// Passes the decompressed bytes to `take` in small pieces, until that returns false. `method` is
// "bz2", "lz4" or "zstd". Fails with DATA_LOSS if the bytes are damaged.
absl::Status DecompressInPieces(std::string_view method, std::string_view packed,
                                const std::function<bool(std::string_view)>& take);

// Decompresses into `bytes`, which grows with the real output and not with a declared size.
// `method` may also be "none" or empty. Fails if the output exceeds `max_bytes`.
absl::Status Decompress(std::string_view method, std::string_view packed, uint64_t max_bytes,
                        std::string* bytes);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_DECOMPRESS_H_
