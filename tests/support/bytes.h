#ifndef SIGHTLINE_TESTS_SUPPORT_BYTES_H_
#define SIGHTLINE_TESTS_SUPPORT_BYTES_H_

#include <cstdint>
#include <span>
#include <string_view>

namespace sightline::test {

inline std::span<const uint8_t> AsBytes(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_SUPPORT_BYTES_H_
