#include "clients/recordings/packets/manifest.h"

#include <array>
#include <utility>

#include "absl/strings/str_format.h"

namespace sightline::internal {
namespace {

constexpr int kVersion = 1;

constexpr std::array kVehicleKeys = {std::pair{"vehicle_front_m", &VehicleShape::front_m},
                                     std::pair{"vehicle_rear_m", &VehicleShape::rear_m},
                                     std::pair{"vehicle_width_m", &VehicleShape::width_m},
                                     std::pair{"vehicle_height_m", &VehicleShape::height_m}};

}  // namespace

bool Manifest::ExistsIn(const std::filesystem::path& folder, const char* format) {
  const absl::StatusOr<KeyFile> keys = KeyFile::Read(folder / kFileName);
  return keys.ok() && keys->Has(format);
}

absl::StatusOr<Manifest> Manifest::Read(const std::filesystem::path& folder, const char* format) {
  const absl::StatusOr<KeyFile> keys = KeyFile::Read(folder / kFileName);
  if (!keys.ok()) return keys.status();
  const absl::StatusOr<std::vector<double>> version = keys->Numbers(format, 1);
  if (!version.ok()) return version.status();
  if (version->front() != kVersion) {
    return FileError(keys->path(),
                     absl::StrFormat("has version %g of %s, but this release reads only version %d",
                                     version->front(), format, kVersion));
  }
  Manifest manifest = {*keys};
  for (const auto& [key, field] : kVehicleKeys) {
    const absl::StatusOr<std::vector<double>> size_m = keys->Numbers(key, 1);
    if (!size_m.ok()) return size_m.status();
    manifest.vehicle.*field = size_m->front();
  }
  if (const absl::Status status = manifest.vehicle.Validate(); !status.ok()) {
    return FileError(keys->path(), status.message());
  }
  return manifest;
}

std::string Manifest::Text(const char* format, const VehicleShape& vehicle) {
  std::string text = absl::StrFormat("%s: %d\n", format, kVersion);
  for (const auto& [key, field] : kVehicleKeys) {
    absl::StrAppendFormat(&text, "%s: %.15g\n", key, vehicle.*field);
  }
  return text;
}

}  // namespace sightline::internal
