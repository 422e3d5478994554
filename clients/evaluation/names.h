// The names of enum values in files and messages. Each array is in the order of its enum.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_NAMES_H_
#define SIGHTLINE_CLIENTS_EVALUATION_NAMES_H_

#include <array>
#include <cstddef>

namespace sightline::eval::internal {

inline constexpr std::array kClassNames = {"unknown", "pedestrian", "cyclist", "car", "truck"};
inline constexpr std::array kMotionNames = {"unknown", "moving", "stopped"};
inline constexpr std::array kRoleNames = {"own", "left", "right", "oncoming"};
inline constexpr std::array kFaultNames = {"missed", "false", "switch"};

template <size_t kCount, typename Enum>
const char* NameOf(const std::array<const char*, kCount>& names, Enum value) {
  return names[static_cast<size_t>(value)];
}

}  // namespace sightline::eval::internal

#endif  // SIGHTLINE_CLIENTS_EVALUATION_NAMES_H_
