// Reads integers from packets, at any alignment.

#ifndef SIGHTLINE_ENGINE_SENSORS_LITTLE_ENDIAN_H_
#define SIGHTLINE_ENGINE_SENSORS_LITTLE_ENDIAN_H_

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>

#include "engine/core/check.h"

namespace sightline::internal {

// The caller has checked that `bytes` is long enough.
template <typename Unsigned>
Unsigned ReadLittleEndian(std::span<const uint8_t> bytes, size_t offset) {
  static_assert(std::endian::native == std::endian::little);
  SIGHTLINE_DCHECK(offset + sizeof(Unsigned) <= bytes.size());
  Unsigned value;
  std::memcpy(&value, bytes.data() + offset, sizeof(value));
  return value;
}

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_LITTLE_ENDIAN_H_
