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

  // The legacy layout has no header or footer, ends each column with its status, and has 16 bits of
  // reflectivity.
  bool is_legacy = false;
};

// Profiles that differ only in what we do not read, such as zones or colour, have the same row.
inline constexpr std::array<OusterProfile, 13> kOusterProfiles = {{
    {"LEGACY", 12, 0xFFFFF, 0.001F, 1, {{{0, 4}}}, true},
    {"RNG19_RFL8_SIG16_NIR16", 12, 0x7FFFF, 0.001F, 1, {{{0, 4}}}},
    {"RNG19_RFL8_SIG16_NIR16_ZONE16", 12, 0x7FFFF, 0.001F, 1, {{{0, 4}}}},
    {"RNG19_RFL8_SIG16_NIR16_RGB16", 16, 0x7FFFF, 0.001F, 1, {{{0, 3}}}},
    {"RNG19_RFL8_SIG16_NIR16_DUAL", 16, 0x7FFFF, 0.001F, 2, {{{0, 3}, {4, 7}}}},
    {"RNG19_RFL8_SIG16_ZONE16_DUAL", 16, 0x7FFFF, 0.001F, 2, {{{0, 3}, {4, 7}}}},
    {"RNG19_RFL8_SIG16_NIR16_RGB16_DUAL", 20, 0x7FFFF, 0.001F, 2, {{{0, 3}, {4, 7}}}},
    {"FIVE_WORD_PIXEL", 20, 0x7FFFF, 0.001F, 2, {{{0, 3}, {4, 7}}}},
    {"RNG15_RFL8_NIR8", 4, 0x7FFF, 0.008F, 1, {{{0, 2}}}},
    {"RNG15_RFL8_WIN8", 4, 0x7FFF, 0.008F, 1, {{{0, 2}}}},
    {"RNG15_RFL8_NIR8_ZONE16", 8, 0x7FFF, 0.008F, 1, {{{0, 2}}}},
    {"RNG15_RFL8_NIR8_DUAL", 8, 0x7FFF, 0.008F, 2, {{{0, 2}, {4, 6}}}},
    {"FUSA_RNG15_RFL8_NIR8_DUAL", 8, 0x7FFF, 0.008F, 2, {{{0, 2}, {4, 6}}}},
}};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_OUSTER_OUSTER_PROFILE_H_
