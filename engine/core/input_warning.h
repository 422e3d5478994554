#ifndef SIGHTLINE_ENGINE_CORE_INPUT_WARNING_H_
#define SIGHTLINE_ENGINE_CORE_INPUT_WARNING_H_

#include <cstdint>
#include <string>

namespace sightline {

enum class InputFault : uint8_t {
  kPoses,    // They contradict the scans.
  kMount,    // It cannot be estimated, or is not what the user would expect.
  kOutline,  // It seems too large for the vehicle.
};

// Something that the engine has found wrong with its input. Each finding is reported once.
struct InputWarning {
  InputFault fault = InputFault::kPoses;
  std::string message;  // For people: the cause, and the way out.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_INPUT_WARNING_H_
