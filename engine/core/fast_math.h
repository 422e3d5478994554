#ifndef SIGHTLINE_ENGINE_CORE_FAST_MATH_H_
#define SIGHTLINE_ENGINE_CORE_FAST_MATH_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

// Arithmetic for loops over points. It has no branch and no library call, so such loops vectorise.

namespace sightline {

inline constexpr float kPiF = std::numbers::pi_v<float>;

// atan2 to within 2e-5 rad, by an odd polynomial on the first octant (Abramowitz and Stegun,
// 4.4.47). Gives 0 at the origin.
inline float FastAtan2(float y, float x) {
  const float abs_x = std::abs(x);
  const float abs_y = std::abs(y);
  const float t = std::min(abs_x, abs_y) / std::max(std::max(abs_x, abs_y), 1e-20F);
  const float s = t * t;
  float angle =
      t * (0.9998660F + s * (-0.3302995F + s * (0.1801410F + s * (-0.0851330F + s * 0.0208351F))));
  angle = abs_y > abs_x ? kPiF / 2 - angle : angle;
  angle = x < 0 ? kPiF - angle : angle;
  return std::copysign(angle, y);
}

inline float Hypot(float x, float y) { return std::sqrt(x * x + y * y); }

// floor() for values within the range of int.
inline int FloorToInt(float value) {
  const int truncated = static_cast<int>(value);
  return truncated - static_cast<int>(value < static_cast<float>(truncated));
}

// `condition ? yes : no` for bytes, by masks. The compiler would turn a chain of conditionals into
// branches, which do not vectorise.
template <typename Byte>
constexpr Byte Pick(bool condition, Byte yes, Byte no) {
  const auto mask = static_cast<uint8_t>(-static_cast<int>(condition));
  return static_cast<Byte>((static_cast<uint8_t>(yes) & mask) | (static_cast<uint8_t>(no) & ~mask));
}

// `a && !b` without a branch.
constexpr bool AndNot(bool a, bool b) { return static_cast<int>(a) > static_cast<int>(b); }

// `index` brought into [0, size), for an index at most `size` outside it.
constexpr int Wrap(int index, int size) {
  return index + (index < 0 ? size : 0) - (index >= size ? size : 0);
}

template <typename Number>
constexpr Number Square(Number value) {
  return value * value;
}

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_FAST_MATH_H_
