#include "engine/sensors/packet_decoder.h"

#include <array>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "engine/sensors/hdl64e_decoder.h"

namespace sightline {
namespace {

struct Model {
  const char* name;
  absl::StatusOr<std::unique_ptr<PacketDecoder>> (*create)(std::string_view calibration_text);
};

constexpr std::array kModels = {
    Model{"HDL-64E", internal::CreateHdl64eDecoder},
    Model{"HDL-64E S1", internal::CreateHdl64eDecoder},
    Model{"HDL-64E S2", internal::CreateHdl64eDecoder},
    Model{"HDL-64E S3", internal::CreateHdl64eDecoder},
};

std::string LettersAndDigits(std::string_view name) {
  std::string kept;
  for (const char c : name) {
    if (absl::ascii_isalnum(c)) kept += absl::ascii_tolower(c);
  }
  return kept;
}

}  // namespace

absl::StatusOr<std::unique_ptr<PacketDecoder>> CreatePacketDecoder(
    std::string_view model, std::string_view calibration_text) {
  std::string names;
  for (const Model& known : kModels) {
    if (LettersAndDigits(known.name) == LettersAndDigits(model)) {
      return known.create(calibration_text);
    }
    absl::StrAppend(&names, names.empty() ? "" : ", ", known.name);
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "sensor model \"%.40s\" is unknown; the known ones are %s", std::string(model), names));
}

}  // namespace sightline
