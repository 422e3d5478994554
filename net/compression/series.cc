#include "net/compression/series.h"

#include <zstd.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "engine/core/check.h"

namespace sightline::net_internal {
namespace {

constexpr uint32_t kNibbleEscape = 15;
constexpr uint32_t kByteEscape = 255;
constexpr int kPlanes = 4;

// Maps differences near 0 to small numbers: 0, -1, 1, -2 and so on.
uint32_t ZigZag(uint32_t difference) { return difference << 1 ^ (0 - (difference >> 31)); }
uint32_t UnZigZag(uint32_t symbol) { return symbol >> 1 ^ (0 - (symbol & 1)); }

ZSTD_CCtx* Compressor() {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                                  ZSTD_freeCCtx);
  ZSTD_CCtx_reset(context.get(), ZSTD_reset_session_only);
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, 1);
  // Shorter matches occur by chance in noise, and cost more than they save.
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_minMatch, 7);
  return context.get();
}

ZSTD_DCtx* Decompressor() {
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                                  ZSTD_freeDCtx);
  return context.get();
}

// Keeps the symbols from `escape` on, less `escape`, and returns their number.
size_t KeepOverflows(std::span<uint32_t> symbols, uint32_t escape) {
  size_t count = 0;
  for (const uint32_t symbol : symbols) {
    symbols[count] = symbol - escape;
    count += symbol >= escape ? 1 : 0;
  }
  return count;
}

// Adds the next of `overflows` to each symbol that is an escape. It may read one beyond the last.
void AddOverflows(std::span<uint32_t> symbols, uint32_t escape, const uint32_t* overflows) {
  for (uint32_t& symbol : symbols) {
    const uint32_t escapes = symbol == escape ? 1 : 0;
    symbol += *overflows & (0 - escapes);
    overflows += escapes;
  }
}

}  // namespace

void SeriesWriter::Clear() {
  content_.clear();
  section_ends_.clear();
}

void SeriesWriter::AddTable(std::span<const uint8_t> table, size_t row_bytes) {
  if (table.empty()) return;
  content_.resize(content_.size() + table.size());
  uint8_t* out = content_.data() + content_.size() - table.size();
  for (size_t column = 0; column < row_bytes; ++column) {
    uint8_t above = 0;
    for (size_t at = column; at < table.size(); at += row_bytes)
      *out++ = table[at] - std::exchange(above, table[at]);
  }
}

void SeriesWriter::AddRanges(std::span<const uint32_t> ranges) {
  symbols_.resize(ranges.size());
  uint32_t* symbol = symbols_.data();
  uint32_t predicted = 0;
  for (const uint32_t range : ranges) {
    const uint32_t has_return = range != 0 ? ~0U : 0;
    *symbol++ = (ZigZag(range - predicted) + 1) & has_return;
    predicted = range | (predicted & ~has_return);
  }
  AddSymbols();
}

void SeriesWriter::AddValues(std::span<const uint32_t> values, std::span<const uint32_t> ranges) {
  symbols_.resize(values.size());
  uint32_t* symbols = symbols_.data();
  uint32_t predicted = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    const uint32_t has_return = ranges.empty() || ranges[i] != 0 ? ~0U : 0;
    const uint32_t difference = values[i] - (predicted & has_return);
    symbols[i] = ZigZag(difference);
    predicted += difference & has_return;
  }
  AddSymbols();
}

void SeriesWriter::AddSymbols() {
  const auto new_section = [this](size_t bytes) {
    EndSection();
    content_.resize(content_.size() + bytes);
    return content_.data() + content_.size() - bytes;
  };
  if (symbols_.size() % 2 != 0) symbols_.push_back(0);
  std::span<uint32_t> symbols = symbols_;
  uint8_t* __restrict nibbles = new_section(symbols.size() / 2);
  for (size_t i = 0; i < symbols.size() / 2; ++i) {
    nibbles[i] =
        std::min(symbols[2 * i], kNibbleEscape) | std::min(symbols[2 * i + 1], kNibbleEscape) << 4;
  }

  symbols = symbols.first(KeepOverflows(symbols, kNibbleEscape));
  uint8_t* __restrict bytes = new_section(symbols.size());
  for (size_t i = 0; i < symbols.size(); ++i) bytes[i] = std::min(symbols[i], kByteEscape);

  symbols = symbols.first(KeepOverflows(symbols, kByteEscape));
  uint8_t* __restrict planes = new_section(kPlanes * symbols.size());
  for (int plane = 0; plane < kPlanes; ++plane) {
    for (const uint32_t symbol : symbols) *planes++ = symbol >> 8 * plane;
  }
}

std::string SeriesWriter::Finish() const {
  // A shorter section would not pay for its Huffman table.
  constexpr size_t kMinBlockBytes = 256;
  ZSTD_CCtx* compressor = Compressor();
  ZSTD_CCtx_setPledgedSrcSize(compressor, content_.size());
  std::string frame(ZSTD_compressBound(content_.size()) + 4 * section_ends_.size(), '\0');
  ZSTD_outBuffer out = {frame.data(), frame.size(), 0};
  ZSTD_inBuffer in = {content_.data(), 0, 0};
  const auto compress_until = [&](size_t end, ZSTD_EndDirective directive) {
    in.size = end;
    const size_t left = ZSTD_compressStream2(compressor, &out, &in, directive);
    SIGHTLINE_CHECK(left == 0);
  };
  for (const size_t end : section_ends_) {
    if (end >= in.pos + kMinBlockBytes) compress_until(end, ZSTD_e_flush);
  }
  compress_until(content_.size(), ZSTD_e_end);
  frame.resize(out.pos);
  return frame;
}

absl::Status SeriesReader::Open(std::string_view frame, size_t max_bytes) {
  const uint64_t bytes = ZSTD_getFrameContentSize(frame.data(), frame.size());
  if (bytes > max_bytes || bytes >= ZSTD_CONTENTSIZE_ERROR)
    return absl::InvalidArgumentError(
        "`data` is no Zstandard frame, or is too large for its counts");
  content_.resize(std::max<size_t>(bytes, 1));
  size_ = bytes;
  position_ = 0;
  cut_off_ = false;
  if (ZSTD_decompressDCtx(Decompressor(), content_.data(), size_, frame.data(), frame.size()) ==
      size_)
    return absl::OkStatus();
  return absl::InvalidArgumentError("`data` is a damaged Zstandard frame");
}

const uint8_t* SeriesReader::Take(size_t bytes) {
  cut_off_ = cut_off_ || bytes > size_ - position_;
  return cut_off_ ? nullptr : content_.data() + std::exchange(position_, position_ + bytes);
}

void SeriesReader::ReadTable(std::span<uint8_t> table, size_t row_bytes) {
  const uint8_t* in = Take(table.size());
  if (in == nullptr) return std::fill(table.begin(), table.end(), 0);
  for (size_t column = 0; column < row_bytes; ++column) {
    uint8_t above = 0;
    for (size_t at = column; at < table.size(); at += row_bytes) table[at] = above += *in++;
  }
}

void SeriesReader::ReadSymbols(std::span<uint32_t> symbols) {
  const size_t count = symbols.size();
  const uint8_t* __restrict nibbles = Take((count + 1) / 2);
  if (nibbles == nullptr) return std::fill(symbols.begin(), symbols.end(), 0);
  for (size_t i = 0; i < count / 2; ++i) {
    symbols[2 * i] = nibbles[i] & 0xF;
    symbols[2 * i + 1] = nibbles[i] >> 4;
  }
  if (count % 2 != 0) symbols.back() = nibbles[count / 2] & 0xF;

  const size_t byte_count = std::count(symbols.begin(), symbols.end(), kNibbleEscape);
  const uint8_t* bytes = Take(byte_count);
  const size_t word_count =
      bytes == nullptr ? 0 : std::count(bytes, bytes + byte_count, kByteEscape);
  const uint8_t* planes = Take(kPlanes * word_count);
  if (planes == nullptr) return std::fill(symbols.begin(), symbols.end(), 0);
  overflows_.assign(bytes, bytes + byte_count);
  overflows_.resize(byte_count + word_count + 1);
  uint32_t* __restrict words = &overflows_[byte_count];
  for (int plane = 0; plane < kPlanes; ++plane) {
    for (size_t i = 0; i < word_count; ++i) words[i] |= uint32_t{*planes++} << 8 * plane;
  }
  if (word_count > 0) AddOverflows({overflows_.data(), byte_count}, kByteEscape, words);
  if (byte_count > 0) AddOverflows(symbols, kNibbleEscape, overflows_.data());
}

void SeriesReader::ReadRanges(std::span<uint32_t> ranges) {
  ReadSymbols(ranges);
  uint32_t predicted = 0;
  for (uint32_t& range : ranges) {
    const uint32_t has_return = range != 0 ? ~0U : 0;
    predicted += UnZigZag(range - 1) & has_return;
    range = predicted & has_return;
  }
}

void SeriesReader::ReadValues(std::span<uint32_t> values, std::span<const uint32_t> ranges) {
  ReadSymbols(values);
  uint32_t predicted = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    const uint32_t has_return = ranges.empty() || ranges[i] != 0 ? ~0U : 0;
    const uint32_t difference = UnZigZag(values[i]);
    values[i] = difference + (predicted & has_return);
    predicted += difference & has_return;
  }
}

absl::Status SeriesReader::Finish() const {
  if (!cut_off_ && position_ == size_) return absl::OkStatus();
  return absl::InvalidArgumentError("the length of `data` does not fit its counts");
}

}  // namespace sightline::net_internal
