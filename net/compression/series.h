#ifndef SIGHTLINE_NET_COMPRESSION_SERIES_H_
#define SIGHTLINE_NET_COMPRESSION_SERIES_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace sightline::net_internal {

// The entropy coding of compressed sensor data, which docs/compression.md specifies.
//
// A series is a list of numbers in which neighbours are alike, such as the ranges of one laser.
// Each number is predicted by the last one that belongs to a return, as in Jiffy (Ford and Ford,
// 2022). The differences are small, so most take half a byte, and the rest overflow into further
// sections. Each section is a Zstandard block, and so gets a Huffman code of its own.
class SeriesWriter {
 public:
  void Clear();
  // Adds the columns of a table of bytes, each as differences from the row above.
  void AddTable(std::span<const uint8_t> table, size_t row_bytes);
  // 0 means no return. Each is below 2^30.
  void AddRanges(std::span<const uint32_t> ranges);
  // Where `ranges` is given and 0, the value is predicted as 0.
  void AddValues(std::span<const uint32_t> values, std::span<const uint32_t> ranges = {});
  // One Zstandard frame.
  std::string Finish() const;

 private:
  void AddSymbols();
  void EndSection() { section_ends_.push_back(content_.size()); }

  std::vector<uint8_t> content_;
  std::vector<size_t> section_ends_;
  std::vector<uint32_t> symbols_;
};

// Reads what a SeriesWriter wrote, with the same calls in the same order. The data may be hostile.
// Reading beyond its end gives zeros, and makes Finish fail.
class SeriesReader {
 public:
  // The most content that a series of `count` numbers takes.
  static constexpr size_t MaxBytes(size_t count) { return (count + 1) / 2 + 5 * count; }

  // Fails unless `frame` is one Zstandard frame with at most `max_bytes` of content.
  absl::Status Open(std::string_view frame, size_t max_bytes);
  void ReadTable(std::span<uint8_t> table, size_t row_bytes);
  void ReadRanges(std::span<uint32_t> ranges);
  void ReadValues(std::span<uint32_t> values, std::span<const uint32_t> ranges = {});
  // Fails unless exactly all content was read.
  absl::Status Finish() const;

 private:
  // Null if fewer bytes are left.
  const uint8_t* Take(size_t bytes);
  void ReadSymbols(std::span<uint32_t> symbols);

  std::vector<uint8_t> content_;
  size_t size_ = 0;  // The content without its padding.
  size_t position_ = 0;
  bool cut_off_ = false;
  std::vector<uint32_t> overflows_;
};

}  // namespace sightline::net_internal

#endif  // SIGHTLINE_NET_COMPRESSION_SERIES_H_
