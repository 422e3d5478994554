#ifndef SIGHTLINE_ENGINE_SENSORS_OUSTER_OUSTER_PROFILE_H_
#define SIGHTLINE_ENGINE_SENSORS_OUSTER_OUSTER_PROFILE_H_

#include <array>
#include <cstdint>

namespace sightline::internal {

// The layout of the packets of one Ouster UDP profile: a header, columns, and a footer as long as
// the header. A column holds a timestamp, a measurement id, a status, and a pixel for each beam.
struct OusterProfile {
  // The byte offsets of one return within a pixel.
  struct Return {
    int range_at;
    int reflectivity_at;
  };

  const char* name;
  int pixel_bytes;
  uint32_t range_mask;
  float range_unit_m;
  int slices;
  std::array<Return, 2> returns;
  int serial_number_at;
  // The legacy layout has no header or footer, ends each column with its status, and has 16 bits of
  // reflectivity.
  bool is_legacy = false;
};

inline constexpr std::array<OusterProfile, 5> kOusterProfiles = {{
    {"LEGACY", 12, 0xFFFFF, 0.001F, 1, {{{0, 4}}}, 0, true},
    {"RNG19_RFL8_SIG16_NIR16", 12, 0x7FFFF, 0.001F, 1, {{{0, 4}}}, 7},
    {"RNG19_RFL8_SIG16_NIR16_DUAL", 16, 0x7FFFF, 0.001F, 2, {{{0, 3}, {4, 7}}}, 7},
    {"RNG15_RFL8_NIR8", 4, 0x7FFF, 0.008F, 1, {{{0, 2}}}, 7},
    {"FUSA_RNG15_RFL8_NIR8_DUAL", 8, 0x7FFF, 0.008F, 2, {{{0, 2}, {4, 6}}}, 11},
}};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_OUSTER_OUSTER_PROFILE_H_
