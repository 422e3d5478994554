#include "engine/sensors/ouster/ouster_metadata.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "engine/core/geometry.h"
#include "engine/core/scan.h"

namespace sightline::internal {
namespace {

using Json = nlohmann::json;

constexpr double kMillimetreM = 0.001;

// Reads values from the flat or the nested JSON layout. A getter that meets a bad value returns its
// fallback, so results are always in range, and status() keeps the first error.
class MetadataReader {
 public:
  explicit MetadataReader(const Json& root) : root_(root) {}

  const absl::Status& status() const { return status_; }
  void Refuse(const std::string& cause) {
    status_.Update(absl::InvalidArgumentError("metadata: " + cause));
  }

  std::string Text(const char* key, const char* fallback) const {
    const Json* value = Find(key);
    if (value != nullptr && value->is_number_unsigned())
      return absl::StrCat(value->get<uint64_t>());
    return value != nullptr && value->is_string() ? value->get<std::string>() : fallback;
  }

  double Number(const char* key, double fallback, double min, double max) {
    const Json* value = Find(key);
    return value != nullptr && IsInRange(key, *value, min, max) ? value->get<double>() : fallback;
  }

  // Reads a list as long as `fallback`, or of up to Scan::kMaxRings numbers if that is empty.
  std::vector<double> Numbers(const char* key, std::vector<double> fallback, double min,
                              double max) {
    const Json* list = Find(key);
    if (list == nullptr) return fallback;
    if (!list->is_array() || list->size() > Scan::kMaxRings ||
        (!fallback.empty() && list->size() != fallback.size())) {
      Refuse(absl::StrFormat("%s must be a list of %s numbers", key,
                             fallback.empty() ? absl::StrCat("at most ", Scan::kMaxRings)
                                              : absl::StrCat(fallback.size())));
      return fallback;
    }
    std::vector<double> numbers;
    for (const Json& value : *list) {
      if (!IsInRange(key, value, min, max)) return fallback;
      numbers.push_back(value.get<double>());
    }
    return numbers;
  }

 private:
  // The data format is searched before the configuration, which may hold settings that are not yet
  // active.
  const Json* Find(const char* key) const {
    for (const char* group : {"lidar_data_format", "data_format", "beam_intrinsics",
                              "lidar_intrinsics", "sensor_info", "config_params"}) {
      const auto found = root_.find(group);
      if (found != root_.end() && found->contains(key)) return &found->at(key);
    }
    return root_.contains(key) ? &root_.at(key) : nullptr;
  }

  bool IsInRange(const char* key, const Json& value, double min, double max) {
    if (value.is_number() && value.get<double>() >= min && value.get<double>() <= max) return true;
    const std::string found = value.is_number()
                                  ? absl::StrCat(value.get<double>())
                                  : absl::StrCat("a value of type ", value.type_name());
    Refuse(absl::StrFormat("%s has %s, but takes numbers from %g to %g", key, found, min, max));
    return false;
  }

  const Json& root_;
  absl::Status status_;
};

void ReadFormat(MetadataReader* reader, OusterMetadata* metadata) {
  const std::string profile = reader->Text("udp_profile_lidar", "LEGACY");
  std::string known_names;
  for (const OusterProfile& known : kOusterProfiles) {
    if (profile == known.name) metadata->profile = &known;
    absl::StrAppend(&known_names, known_names.empty() ? "" : ", ", known.name);
  }
  if (metadata->profile == nullptr) {
    reader->Refuse(absl::StrFormat("udp_profile_lidar is \"%.40s\", but must be one of %s", profile,
                                   known_names));
  }

  // Before firmware 3.2, the profile's name gave the header.
  const std::string header =
      reader->Text("header_type", profile.starts_with("FUSA_") ? "FUSA" : "STANDARD");
  metadata->has_fusa_header = header == "FUSA";
  if (!metadata->has_fusa_header && header != "STANDARD") {
    reader->Refuse(
        absl::StrFormat("header_type is \"%.40s\", but must be STANDARD or FUSA", header));
  }

  const std::pair<std::string, std::string> mode =
      absl::StrSplit(reader->Text("lidar_mode", "1024x10"), 'x');
  int columns = 0;
  int rate_hz = 0;
  if (!absl::SimpleAtoi(mode.first, &columns) || !absl::SimpleAtoi(mode.second, &rate_hz) ||
      columns < Scan::kMinColumns || columns > Scan::kMaxColumns || rate_hz < 1 || rate_hz > 50) {
    reader->Refuse("lidar_mode must give columns and turns a second, as in \"1024x10\"");
    return;
  }
  metadata->columns_per_turn =
      reader->Number("columns_per_frame", columns, Scan::kMinColumns, Scan::kMaxColumns);
  metadata->turns_per_second = reader->Number("fps", rate_hz, 1, 50);
  metadata->columns_per_packet = reader->Number("columns_per_packet", 16, 1, 64);
  const double last_column = metadata->columns_per_turn - 1;
  const std::vector<double> window =
      reader->Numbers("column_window", {0, last_column}, 0, last_column);
  metadata->column_window = {static_cast<int>(window[0]), static_cast<int>(window[1])};
  if (!absl::SimpleAtoi(reader->Text("prod_sn", "0"), &metadata->serial_number))
    metadata->serial_number = 0;
}

void ReadLasers(MetadataReader* reader, OusterMetadata* metadata) {
  const std::vector<double> altitudes_deg = reader->Numbers("beam_altitude_angles", {}, -90, 90);
  const std::vector<double> azimuths_deg = reader->Numbers("beam_azimuth_angles", {}, -40, 40);
  const int pixels = reader->Number("pixels_per_column", altitudes_deg.size(), 1, Scan::kMaxRings);
  if (altitudes_deg.empty()) {
    reader->Refuse("there are no beam_altitude_angles; expected the JSON of an Ouster sensor");
  } else if (altitudes_deg.size() != pixels || azimuths_deg.size() != pixels) {
    reader->Refuse(absl::StrFormat(
        "%d pixels a column have %d beam_altitude_angles and %d beam_azimuth_angles", pixels,
        altitudes_deg.size(), azimuths_deg.size()));
  } else {
    for (int i = 0; i < pixels; ++i) {
      metadata->lasers.push_back(
          {.elevation_rad = Radians(altitudes_deg[i]), .rotation_rad = -Radians(azimuths_deg[i])});
    }
  }
}

// The nominal beam offset, for firmware that does not report it.
double UsualBeamOutwardMm(const std::string& product_line) {
  if (product_line.starts_with("OS-0-")) return 27.67;
  if (product_line.starts_with("OS-1-")) return 15.806;
  return product_line.starts_with("OS-2-") ? 13.762 : 12.163;
}

void ReadTransforms(MetadataReader* reader, OusterMetadata* metadata) {
  constexpr double kMaxMm = 1000;
  const double outward_mm =
      reader->Number("lidar_origin_to_beam_origin_mm",
                     UsualBeamOutwardMm(reader->Text("prod_line", "")), 0, kMaxMm);
  const std::vector<double> lidar_from_beam =
      reader->Numbers("beam_to_lidar_transform",
                      {1, 0, 0, outward_mm, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}, -kMaxMm, kMaxMm);
  metadata->beam_outward_m = lidar_from_beam[3] * kMillimetreM;
  metadata->beam_upward_m = lidar_from_beam[11] * kMillimetreM;

  const std::vector<double> m =
      reader->Numbers("lidar_to_sensor_transform",
                      {-1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 36.18, 0, 0, 0, 1}, -kMaxMm, kMaxMm);
  const double misfit = std::abs(std::hypot(m[0], m[4]) - 1) + std::abs(m[0] - m[5]) +
                        std::abs(m[1] + m[4]) + std::abs(m[10] - 1) + std::hypot(m[2], m[6]) +
                        std::hypot(m[8], m[9]);
  if (misfit > 1e-3) {
    reader->Refuse(
        "lidar_to_sensor_transform must be a turn about z and a shift; a tilt belongs in the "
        "mount");
  }
  metadata->lidar_yaw_rad = std::atan2(m[4], m[0]);
  metadata->lidar_origin_m = kMillimetreM * Vec3{m[3], m[7], m[11]};
}

}  // namespace

absl::StatusOr<OusterMetadata> ParseOusterMetadata(std::string_view text) {
  Json root;
  try {
    root = Json::parse(text, nullptr, /*allow_exceptions=*/true, /*ignore_comments=*/true);
  } catch (const Json::parse_error& error) {
    const std::string_view before = text.substr(0, error.byte);
    return absl::InvalidArgumentError(absl::StrFormat(
        "metadata: line %d: the JSON is broken or cut off", 1 + std::ranges::count(before, '\n')));
  } catch (const Json::out_of_range&) {
    return absl::InvalidArgumentError("metadata: a number in the JSON is too large");
  }
  MetadataReader reader(root);
  OusterMetadata metadata;
  ReadLasers(&reader, &metadata);
  ReadFormat(&reader, &metadata);
  ReadTransforms(&reader, &metadata);
  if (!reader.status().ok()) return reader.status();
  return metadata;
}

}  // namespace sightline::internal
