#include "engine/sensors/velodyne/velodyne_model.h"

#include <array>

#include "engine/core/geometry.h"

namespace sightline::internal {
namespace {

constexpr std::array<double, 1> kNoRotationsDeg = {0};
constexpr std::array<double, 16> kVlp16ElevationsDeg = {-15, 1, -13, 3,  -11, 5,  -9, 7,
                                                        -7,  9, -5,  11, -3,  13, -1, 15};
constexpr std::array<double, 16> kHiResElevationsDeg = {-10, 0.667, -8.667, 2, -7.333, 3.333,
                                                        -6,  4.667, -4.667, 6, -3.333, 7.333,
                                                        -2,  8.667, -0.667, 10};
constexpr std::array<double, 32> kHdl32eElevationsDeg = {
    -30.67, -9.33,  -29.33, -8,     -28,    -6.67, -26.67, -5.33,  -25.33, -4,     -24,
    -2.67,  -22.67, -1.33,  -21.33, 0,      -20,   1.33,   -18.67, 2.67,   -17.33, 4,
    -16,    5.33,   -14.67, 6.67,   -13.33, 8,     -12,    9.33,   -10.67, 10.67};
constexpr std::array<double, 32> kVlp32cElevationsDeg = {
    -25,    -1,     -1.667, -15.639, -11.31, 0,      -0.667, -8.843, -7.254, 0.333,  -0.333,
    -6.148, -5.333, 1.333,  0.667,   -4,     -4.667, 1.667,  1,      -3.667, -3.333, 3.333,
    2.333,  -2.667, -3,     7,       4.667,  -2.333, -2,     15,     10.333, -1.333};
constexpr std::array<double, 32> kVlp32cRotationsDeg = {
    -1.4, 4.2, -1.4, 1.4, -1.4, 1.4, -4.2, 1.4, -1.4, 4.2, -1.4, 1.4, -4.2, 1.4, -4.2, 1.4,
    -1.4, 4.2, -1.4, 4.2, -4.2, 1.4, -1.4, 1.4, -1.4, 1.4, -1.4, 4.2, -4.2, 1.4, -1.4, 1.4};
constexpr std::array<double, 128> kVls128ElevationsDeg = {
    -11.742, -1.99,   3.4,   -5.29,   -0.78, 4.61,  -4.08,   1.31,   -6.5,  -1.11,   4.28,  -4.41,
    0.1,     6.48,    -3.2,  2.19,    -3.86, 1.53,  -9.244,  -1.77,  2.74,  -5.95,   -0.56, 4.83,
    -2.98,   2.41,    -6.28, -0.89,   3.62,  -5.07, 0.32,    7.58,   -0.34, 5.18,    -3.64, 1.75,
    -25,     -2.43,   2.96,  -5.73,   0.54,  9.7,   -2.76,   2.63,   -7.65, -1.55,   3.84,  -4.85,
    3.18,    -5.51,   -0.12, 5.73,    -4.3,  1.09,  -16.042, -2.21,  4.06,  -4.63,   0.76,  15,
    -3.42,   1.97,    -6.85, -1.33,   -5.62, -0.23, 5.43,    -3.53,  0.98,  -19.582, -2.32, 3.07,
    -4.74,   0.65,    11.75, -2.65,   1.86,  -7.15, -1.44,   3.95,   -2.1,  3.29,    -5.4,  -0.01,
    4.5,     -4.19,   1.2,   -13.565, -1.22, 4.17,  -4.52,   0.87,   6.08,  -3.31,   2.08,  -6.65,
    1.42,    -10.346, -1.88, 3.51,    -6.06, -0.67, 4.72,    -3.97,  2.3,   -6.39,   -1,    4.39,
    -5.18,   0.21,    6.98,  -3.09,   4.98,  -3.75, 1.64,    -8.352, -2.54, 2.85,    -5.84, -0.45,
    8.43,    -2.87,   2.52,  -6.17,   -1.66, 3.73,  -4.96,   0.43};
constexpr std::array<double, 8> kVls128RotationsDeg = {-6.354, -4.548, -2.732, -0.911,
                                                       0.911,  2.732,  4.548,  6.354};

// A block holds two passes through the 16 lasers.
double Vlp16Fraction(int slot) { return (24 * (slot >> 4) + slot % 16) / 48.0; }
double Hdl32eFraction(int slot) { return slot / 40.0; }
double Vlp32cFraction(int slot) { return (slot >> 1) / 24.0; }
// Groups of eight, with a pause after the first half.
double Vls128Fraction(int slot) { return ((slot >> 3) + 2 * (slot >> 6)) / 20.0; }

constexpr std::array<VelodyneModel, 5> kVelodyneModels = {{
    {"HDL-32E", 0.002, 46'080, Hdl32eFraction, kHdl32eElevationsDeg, kNoRotationsDeg},
    {"VLP-16", 0.002, 110'592, Vlp16Fraction, kVlp16ElevationsDeg, kNoRotationsDeg},
    {"Puck Hi-Res", 0.002, 110'592, Vlp16Fraction, kHiResElevationsDeg, kNoRotationsDeg},
    {"VLP-32C", 0.004, 55'296, Vlp32cFraction, kVlp32cElevationsDeg, kVlp32cRotationsDeg},
    {"VLS-128", 0.004, 55'275, Vls128Fraction, kVls128ElevationsDeg, kVls128RotationsDeg},
}};

}  // namespace

std::vector<Laser> VelodyneModel::NominalLasers() const {
  std::vector<Laser> nominal(lasers());
  for (int id = 0; id < lasers(); ++id) {
    nominal[id] = {.elevation_rad = Radians(elevations_deg[id]),
                   .rotation_rad = Radians(rotations_deg[id % rotations_deg.size()])};
  }
  return nominal;
}

std::span<const VelodyneModel> VelodyneModels() { return kVelodyneModels; }

}  // namespace sightline::internal
