#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_BYTE_READER_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_BYTE_READER_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

namespace sightline::internal {

// How values are laid out.
enum class Encoding : uint8_t {
  kPacked,  // Little-endian without padding: ROS 1 messages, and the records of bag and MCAP files.
  kCdr,     // ROS 2 messages: four bytes that give the byte order, then aligned values.
};

// Reads values in sequence from a buffer. After an overrun it returns zeros and empty views, so a
// caller needs to check ok() only once, at the end. It never allocates, whatever a length says.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes, Encoding encoding = Encoding::kPacked)
      : rest_(bytes), encoding_(encoding) {
    if (encoding == Encoding::kCdr) {
      const std::string_view header = Bytes(4);
      ok_ = ok_ && header[0] == 0 && (header[1] == 0 || header[1] == 1);
      big_endian_ = ok_ && header[1] == 0;
    }
    origin_ = rest_.data();
  }

  bool ok() const { return ok_; }
  Encoding encoding() const { return encoding_; }
  std::string_view rest() const { return rest_; }

  std::string_view Bytes(uint64_t count) {
    ok_ = ok_ && count <= rest_.size();
    if (!ok_) return {};
    const std::string_view bytes = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return bytes;
  }

  template <typename Value>
  Value Read() {
    if (encoding_ == Encoding::kCdr) Bytes((origin_ - rest_.data()) & (sizeof(Value) - 1));
    std::array<char, sizeof(Value)> bytes = {};
    std::ranges::copy(Bytes(bytes.size()), bytes.begin());
    if (big_endian_) std::ranges::reverse(bytes);
    return std::bit_cast<Value>(bytes);
  }

  // Bytes that follow their 32-bit length.
  std::string_view LengthPrefixed() { return Bytes(Read<uint32_t>()); }

  // The same, without the zero that ends a string in CDR.
  std::string_view Text() {
    const std::string_view text = LengthPrefixed();
    return text.substr(0, text.find('\0'));
  }

 private:
  std::string_view rest_;
  Encoding encoding_;
  const char* origin_ = nullptr;  // CDR aligns values relative to this.
  bool big_endian_ = false;
  bool ok_ = true;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_BYTE_READER_H_
