#include "engine/sensors/packet_decoder.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "engine/sensors/hesai/hesai_decoder.h"
#include "engine/sensors/ouster/ouster_decoder.h"
#include "engine/sensors/robosense/helios_decoder.h"
#include "engine/sensors/velodyne/hdl64e_decoder.h"
#include "engine/sensors/velodyne/velodyne_decoder.h"

namespace sightline {
namespace {

// Aliases: a prefix in lower-case letters and digits, and the model that it names.
constexpr std::array<std::pair<const char*, const char*>, 20> kModelAliases = {{
    {"hdl64e", "HDL-64E"},       {"pucklite", "VLP-16"},      {"ultrapuck", "VLP-32C"},
    {"alphaprime", "VLS-128"},   {"os0", "Ouster"},           {"os1", "Ouster"},
    {"os2", "Ouster"},           {"pandarxt16", "XT16"},      {"pandarxt32m1", "XT32"},
    {"xt32m1", "XT32"},          {"pandarxt32m", "XT32M2X"},  {"pandarxt32", "XT32"},
    {"pandarqt64", "QT64"},      {"pandarqt128", "QT128"},    {"qt128", "QT128"},
    {"helios1615", "Helios-32"}, {"helios1610", "Helios-32"}, {"helios5515", "Helios-32"},
    {"helios32", "Helios-32"},   {"helios16", "Helios-16P"},
}};

std::string LettersAndDigits(std::string_view name) {
  std::string kept;
  for (const char c : name) {
    if (absl::ascii_isalnum(c)) kept += absl::ascii_tolower(c);
  }
  return kept;
}

std::string CanonicalModelName(std::string_view model) {
  std::string spelling = LettersAndDigits(model);
  if (spelling.starts_with("rshelios")) spelling.erase(0, 2);
  for (const auto& [start, usual] : kModelAliases) {
    if (spelling.starts_with(start)) return LettersAndDigits(usual);
  }
  return spelling;
}

// A parser takes up to 500 bytes for each value, and every value comes with a separator. The
// largest real calibration has some 5,000 of them, and a depth of 4.
absl::Status CheckCalibrationSize(std::string_view text) {
  constexpr int kMaxSeparators = 40'000;
  constexpr int kMaxDepth = 100;
  int separators = 0;
  int depth = 0;
  char previous = 0;
  for (const char c : text) {
    const bool list_item = c == ' ' && (previous == '-' || previous == '?');
    separators += list_item || absl::StrContains(",:\n\r<=[{", c) ? 1 : 0;
    depth = std::max(depth + (c == '[' || c == '{' ? 1 : 0) - (c == ']' || c == '}' ? 1 : 0), 0);
    previous = c;
    if (separators > kMaxSeparators || depth > kMaxDepth) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "calibration: it has more than %d lines and values, or %d levels of brackets",
          kMaxSeparators, kMaxDepth));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::unique_ptr<PacketDecoder>> CreatePacketDecoder(
    std::string_view model, std::string_view calibration_text) {
  if (absl::Status status = CheckCalibrationSize(calibration_text); !status.ok()) return status;
  const std::string wanted = CanonicalModelName(model);
  std::string names;
  const auto is_wanted = [&](const char* name) {
    absl::StrAppend(&names, names.empty() ? "" : ", ", name);
    return LettersAndDigits(name) == wanted;
  };
  if (is_wanted("HDL-64E")) return internal::CreateHdl64eDecoder(calibration_text);
  for (const internal::VelodyneModel& known : internal::VelodyneModels()) {
    if (is_wanted(known.name)) return internal::CreateVelodyneDecoder(known, calibration_text);
  }
  if (is_wanted("Ouster")) return internal::CreateOusterDecoder(calibration_text);
  for (const internal::HesaiModel& known : internal::HesaiModels()) {
    if (is_wanted(known.name)) return internal::CreateHesaiDecoder(known, calibration_text);
  }
  for (const internal::HeliosModel& known : internal::kHeliosModels) {
    if (is_wanted(known.name)) return internal::CreateHeliosDecoder(known, calibration_text);
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "sensor model \"%.40s\" is unknown; the known ones are %s", std::string(model), names));
}

}  // namespace sightline
