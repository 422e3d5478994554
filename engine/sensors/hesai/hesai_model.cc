#include "engine/sensors/hesai/hesai_model.h"

#include "engine/sensors/little_endian.h"

namespace sightline::internal {
namespace {

double Pandar40pDelayUs(int channel) {
  static constexpr std::array<double, 40> kLeadUs = {
      42.22, 28.47, 16.04, 3.62,  45.49, 31.74, 47.46, 54.67, 20.62, 33.71,
      40.91, 8.19,  20.62, 27.16, 50.73, 8.19,  14.74, 36.98, 45.49, 52.7,
      23.89, 31.74, 38.95, 11.47, 18.65, 25.19, 48.76, 6.23,  12.77, 35.01,
      21.92, 9.5,   43.52, 29.77, 17.35, 4.92,  42.22, 28.47, 16.04, 3.62};
  return -28.58 - kLeadUs[channel];
}

double Pandar64DelayUs(int channel) {
  static constexpr std::array<double, 64> kLeadUs = {
      23.18,  21.876, 20.572, 19.268, 17.964, 16.66,  11.444, 46.796, 7.532,  36.956, 50.732,
      54.668, 40.892, 44.828, 31.052, 34.988, 48.764, 52.7,   38.924, 42.86,  29.084, 33.02,
      46.796, 25.148, 36.956, 50.732, 27.116, 40.892, 44.828, 31.052, 34.988, 48.764, 25.148,
      38.924, 42.86,  29.084, 33.02,  52.7,   6.228,  54.668, 15.356, 27.116, 10.14,  23.18,
      4.924,  21.876, 14.052, 17.964, 8.836,  19.268, 3.62,   20.572, 12.748, 16.66,  7.532,
      11.444, 6.228,  15.356, 10.14,  4.924,  3.62,   14.052, 8.836,  12.748};
  return -42.58 - kLeadUs[channel];
}

double Xt16DelayUs(int channel) { return 6 + 3.024 * channel; }
double Xt32DelayUs(int channel) { return 6 + 1.512 * channel; }
double Xt32m2xDelayUs(int channel) { return 6 + 2.888 * (channel % 16); }
// A linear fit to Hesai's table, accurate to a microsecond.
double Qt64DelayUs(int channel) { return 25.71 + 2.31 + 2.129 * channel; }

// A firing is four passes, each of eight groups of lasers. Accurate to half a microsecond, by which
// the upper lasers differ between even and odd firings.
double Qt128DelayUs(int channel) {
  static constexpr std::array<std::array<int, 8>, 2> kPasses = {
      {{0, 3, 1, 2, 2, 1, 3, 0}, {1, 2, 0, 3, 3, 0, 2, 1}}};
  const int pass = kPasses[channel / 32 % 2][channel % 8];
  const int group = channel % 32 / 4;
  return 9 + (channel < 64 ? 2.312 : 1.028) + 25.344 * pass + 3.168 * group;
}

constexpr std::array<HesaiModel, 7> kHesaiModels = {{
    {.name = "Pandar40P",
     .bytes = 1262,
     .other_bytes = 1262 + 4,
     .start = {0xFF, 0xEE},
     .first_azimuth_at = 2,
     .block_marker_bytes = 2,
     .blocks = 10,
     .channels = 40,
     .unit_bytes = 3,
     .mode_at = 1254,
     .date_at = 1256,
     .microseconds_at = 1250,
     .firing_period_ns = 55'560,
     .channel_delay_us = Pandar40pDelayUs,
     .first_elevation_deg = 15},
    {.name = "Pandar64",
     .bytes = 1194,
     .other_bytes = 1194 + 4,
     .start = {0xEE, 0xFF},
     .first_azimuth_at = 8,
     .blocks = 6,
     .channels = 64,
     .unit_bytes = 3,
     .mode_at = 1186,
     .date_at = 1188,
     .microseconds_at = 1182,
     .firing_period_ns = 55'560,
     .channel_delay_us = Pandar64DelayUs,
     .first_elevation_deg = 15},
    {.name = "XT16",
     .bytes = 568,
     .other_bytes = 568 - 4,
     .start = {0xEE, 0xFF},
     .first_azimuth_at = 12,
     .blocks = 8,
     .channels = 16,
     .unit_bytes = 4,
     .mode_at = 550,
     .date_at = 553,
     .microseconds_at = 559,
     .firing_period_ns = 50'000,
     .channel_delay_us = Xt16DelayUs,
     .first_elevation_deg = 15},
    {.name = "XT32",
     .bytes = 1080,
     .other_bytes = 1080 - 4,
     .start = {0xEE, 0xFF},
     .first_azimuth_at = 12,
     .blocks = 8,
     .channels = 32,
     .unit_bytes = 4,
     .mode_at = 1062,
     .date_at = 1065,
     .microseconds_at = 1071,
     .firing_period_ns = 50'000,
     .channel_delay_us = Xt32DelayUs,
     .first_elevation_deg = 15},
    {.name = "XT32M2X",
     .bytes = 820,
     .other_bytes = 820 - 4,
     .start = {0xEE, 0xFF},
     .first_azimuth_at = 12,
     .blocks = 6,
     .channels = 32,
     .unit_bytes = 4,
     .range_unit_m = 0.005F,
     .mode_at = 802,
     .date_at = 805,
     .microseconds_at = 811,
     .firing_period_ns = 50'000,
     .channel_delay_us = Xt32m2xDelayUs,
     .first_elevation_deg = 19.5},
    {.name = "QT64",
     .bytes = 1072,
     .other_bytes = 1072 - 4,
     .start = {0xEE, 0xFF},
     .first_azimuth_at = 12,
     .blocks = 4,
     .channels = 64,
     .unit_bytes = 4,
     .mode_at = 1060,
     .date_at = 1062,
     .microseconds_at = 1056,
     .firing_period_ns = 166'667,
     .stamps_first_firing = true,
     .channel_delay_us = Qt64DelayUs,
     .first_elevation_deg = -52.1},
    // Channels 1 to 32 and 33 to 64 take turns, and have no range in the other's firings.
    {.name = "QT128",
     .bytes = 1127,
     .other_bytes = 1127 - 32,
     .start = {0xEE, 0xFF},
     .first_azimuth_at = 12,
     .blocks = 2,
     .channels = 128,
     .unit_bytes = 4,
     .mode_at = 1073,
     .date_at = 1076,
     .microseconds_at = 1082,
     .firing_period_ns = 111'111,
     .stamps_first_firing = true,
     .channel_delay_us = Qt128DelayUs,
     .first_elevation_deg = -52.6},
}};

}  // namespace

// The date field is either year, month, day, hour, minute and second, or a zero followed by five
// big-endian bytes of Unix seconds.
TimeNs HesaiModel::StampOf(std::span<const uint8_t> payload) const {
  const std::span<const uint8_t> date = payload.subspan(date_at, 6);
  int64_t seconds = 0;
  for (const uint8_t byte : date) seconds = seconds << 8 | byte;
  const bool is_unix = date[0] == 0 && date[1] == 0;
  seconds = is_unix ? seconds % 3600 : 60 * date[4] + date[5];
  return seconds * kNsPerSecond +
         TimeNs{1000} * ReadLittleEndian<uint32_t>(payload, microseconds_at);
}

std::span<const HesaiModel> HesaiModels() { return kHesaiModels; }

const HesaiModel* HesaiModelOf(std::span<const uint8_t> payload) {
  for (const HesaiModel& model : kHesaiModels) {
    if (payload.size() != model.bytes && payload.size() != model.other_bytes) continue;
    if (payload[0] == model.start[0] && payload[1] == model.start[1]) return &model;
  }
  return nullptr;
}

}  // namespace sightline::internal
