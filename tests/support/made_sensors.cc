#include "tests/support/made_sensors.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace sightline::test {
namespace {

constexpr double kTurnUs = 100'000;
constexpr int kOusterColumns = 512;
constexpr int kIntensity = 40;

constexpr double kOusterFiringUs = kTurnUs / kOusterColumns;

const std::array<MadeSensor, 28> kSensors = {{
    {"HDL-64E", SensorMake::kVelodyne, 64, 48, 6},
    {"HDL-32E", SensorMake::kVelodyne, 32, 46.08, 12},
    {"VLP-16", SensorMake::kVelodyne, 16, 55.296, 24},
    {"Puck Hi-Res", SensorMake::kVelodyne, 16, 55.296, 24},
    {"VLP-32C", SensorMake::kVelodyne, 32, 55.296, 12},
    {"VLS-128", SensorMake::kVelodyne, 128, 53.3, 3},
    {"Ouster", SensorMake::kOuster, 16, kOusterFiringUs, 16, "LEGACY", {1, 1}},
    {"Ouster", SensorMake::kOuster, 16, kOusterFiringUs, 16, "RNG19_RFL8_SIG16_NIR16", {1, 1}},
    {"Ouster", SensorMake::kOuster, 16, kOusterFiringUs, 16, "RNG19_RFL8_SIG16_NIR16_DUAL", {2, 2}},
    {"Ouster", SensorMake::kOuster, 16, kOusterFiringUs, 16, "RNG15_RFL8_NIR8", {1, 1}},
    {"Ouster", SensorMake::kOuster, 16, kOusterFiringUs, 16, "FUSA_RNG15_RFL8_NIR8_DUAL", {2, 2}},
    {"Ouster", SensorMake::kOuster, 16, kOusterFiringUs, 8, "RNG15_RFL8_NIR8_DUAL", {2, 2}},
    {"Ouster", SensorMake::kOuster, 16, kOusterFiringUs, 1, "RNG15_RFL8_WIN8", {1, 1}},
    {"Ouster", SensorMake::kOuster, 16, kOusterFiringUs, 64, "RNG15_RFL8_NIR8_ZONE16", {1, 1}},
    {"Ouster",
     SensorMake::kOuster,
     16,
     kOusterFiringUs,
     32,
     "RNG19_RFL8_SIG16_NIR16_ZONE16",
     {1, 1}},
    {"Ouster", SensorMake::kOuster, 16, kOusterFiringUs, 4, "RNG19_RFL8_SIG16_ZONE16_DUAL", {2, 2}},
    {"Ouster", SensorMake::kOuster, 16, kOusterFiringUs, 2, "RNG19_RFL8_SIG16_NIR16_RGB16", {1, 1}},
    {"Ouster",
     SensorMake::kOuster,
     16,
     kOusterFiringUs,
     8,
     "RNG19_RFL8_SIG16_NIR16_RGB16_DUAL",
     {2, 2}},
    {"Ouster", SensorMake::kOuster, 16, kOusterFiringUs, 16, "FIVE_WORD_PIXEL", {2, 2}},
    {"Pandar40P", SensorMake::kHesai, 40, 55.56, 10},
    {"Pandar64", SensorMake::kHesai, 64, 55.56, 6},
    {"XT32", SensorMake::kHesai, 32, 50, 8},
    {"XT32M2X", SensorMake::kHesai, 32, 50, 6},
    {"QT64", SensorMake::kHesai, 64, 166.667, 4},
    {"XT16", SensorMake::kHesai, 16, 50, 8},
    {"QT128", SensorMake::kHesai, 128, 111.111, 2},
    // Its dual return is known by repeated echoes, which these packets lack.
    {"Helios", SensorMake::kRoboSense, 16, 55.56, 24, "16P", {1, 1}},
    {"Helios", SensorMake::kRoboSense, 32, 55.56, 12, "32"},
}};

void Append(int64_t value, int bytes, std::string* packet) {
  for (int i = 0; i < bytes; ++i)
    packet->push_back(static_cast<char>(i < 8 ? value >> (8 * i) : 0));
}

int AzimuthAt(double time_us) { return std::lround(time_us / kTurnUs * 36'000) % 36'000; }
// The farther echo comes first.
int RangeMm(int slice, int slices) { return 10'000 * (slices - slice); }

std::string VelodynePacket(const MadeSensor& sensor, double time_us, int slices, int64_t stamp_us) {
  static const std::map<std::string, int> kIds = {{"HDL-64E", 0},    {"HDL-32E", 0x21},
                                                  {"VLP-16", 0x22},  {"Puck Hi-Res", 0x24},
                                                  {"VLP-32C", 0x28}, {"VLS-128", 0xA1}};
  const int id = kIds.at(sensor.model);
  const int banks = std::max(1, sensor.rings / 32);
  const int unit_mm = id >= 0x28 ? 4 : 2;
  std::string packet;
  for (int block = 0; block < (banks == 4 && slices == 2 ? 8 : 12); ++block) {
    const int bank = banks == 2 ? block % 2 : block / slices % banks;
    const int slice = banks == 2 ? block / 2 % slices : block % slices;
    const int firing = block / (banks * slices) * (sensor.rings == 16 ? 2 : 1);
    Append(0xEEFF - 0x1100 * bank, 2, &packet);
    Append(AzimuthAt(time_us + firing * sensor.firing_us), 2, &packet);
    for (int slot = 0; slot < 32; ++slot)
      Append(RangeMm(slice, slices) / unit_mm | kIntensity << 16, 3, &packet);
  }
  packet.resize(1200);
  Append(stamp_us % 3'600'000'000, 4, &packet);
  Append(id == 0 ? 0 : (slices == 2 ? 0x39 : 0x37) | id << 8, 2, &packet);
  return packet;
}

std::string OusterPixel(std::string_view profile) {
  constexpr int64_t kFlag = 1 << 20;  // Above the range, where it must be masked off.
  std::string pixel;
  const bool has_five_words = profile == "FIVE_WORD_PIXEL" || profile.ends_with("RGB16_DUAL");
  if (has_five_words || (profile.starts_with("RNG19") && profile.ends_with("DUAL"))) {
    for (const int range_mm : {20'000, 10'000})
      Append(range_mm | kFlag | kIntensity << 24, 4, &pixel);
    pixel.resize(has_five_words ? 20 : 16);
  } else if (profile.ends_with("RGB16")) {
    Append(10'000 | kFlag | kIntensity << 24, 16, &pixel);
  } else if (profile.find("RNG15") != std::string_view::npos) {
    if (profile.ends_with("DUAL")) Append(20'000 / 8 | kIntensity << 16, 4, &pixel);
    Append(10'000 / 8 | 0x8000 | kIntensity << 16, profile.ends_with("ZONE16") ? 8 : 4, &pixel);
  } else {
    Append(10'000 | kFlag | int64_t{kIntensity} << 32, 12, &pixel);
  }
  return pixel;
}

std::string OusterPacket(const MadeSensor& sensor, int index, int64_t stamp_us) {
  const bool legacy = sensor.profile == std::string_view("LEGACY");
  const std::string pixel = OusterPixel(sensor.profile);
  std::string packet;
  Append(1, legacy ? 0 : 32, &packet);
  for (int column = 0; column < sensor.firings; ++column) {
    Append(1000 * stamp_us + std::lround(1000 * column * sensor.firing_us), 8, &packet);
    Append((sensor.firings * index + column + kOusterColumns / 2) % kOusterColumns, 2, &packet);
    Append(1, legacy ? 6 : 2, &packet);
    for (int ring = 0; ring < sensor.rings; ++ring) packet += pixel;
    Append(-1, legacy ? 4 : 0, &packet);
  }
  Append(0, legacy ? 0 : 32, &packet);
  return packet;
}

std::string HesaiPacket(const MadeSensor& sensor, double time_us, int slices, int64_t stamp_us) {
  struct Layout {
    int bytes, header_bytes, unit_bytes, unit_mm, mode_at, date_at, microseconds_at;
  };
  static const std::map<std::string, Layout> kLayouts = {
      {"Pandar40P", {1262, 0, 3, 4, 1254, 1256, 1250}},
      {"Pandar64", {1198, 8, 3, 4, 1186, 1188, 1182}},
      {"XT32", {1080, 12, 4, 4, 1062, 1065, 1071}},
      {"XT32M2X", {820, 12, 4, 5, 802, 805, 811}},
      {"QT64", {1072, 12, 4, 4, 1060, 1062, 1056}},
      {"XT16", {568, 12, 4, 4, 550, 553, 559}},
      {"QT128", {1127, 12, 4, 4, 1073, 1076, 1082}}};
  const Layout& layout = kLayouts.at(sensor.model);
  std::string packet;
  Append(0xFFEE, layout.header_bytes, &packet);
  for (int block = 0; block < sensor.firings; ++block) {
    const int firing = block / slices;
    if (layout.header_bytes == 0) Append(0xEEFF, 2, &packet);
    Append(AzimuthAt(time_us + firing * sensor.firing_us), 2, &packet);
    for (int ring = 0; ring < sensor.rings; ++ring) {
      Append(RangeMm(block % slices, slices) / layout.unit_mm | kIntensity << 16, layout.unit_bytes,
             &packet);
    }
  }
  packet.resize(layout.bytes);
  if (!std::string_view(sensor.model).starts_with("QT"))
    stamp_us += std::lround(sensor.PacketUs(slices) - sensor.firing_us);
  std::string microseconds;
  Append(stamp_us % 1'000'000, 4, &microseconds);
  packet.replace(layout.microseconds_at, 4, microseconds);
  const int64_t seconds = stamp_us / 1'000'000;
  packet.replace(
      layout.date_at, 6,
      {120, 1, 1, 0, static_cast<char>(seconds / 60 % 60), static_cast<char>(seconds % 60)});
  packet[layout.mode_at] = slices == 2 ? 0x39 : 0x37;
  return packet;
}

void AppendBigEndian(int64_t value, int bytes, std::string* packet) {
  for (int i = bytes - 1; i >= 0; --i) packet->push_back(static_cast<char>(value >> (8 * i)));
}

std::string HeliosPacket(const MadeSensor& sensor, double time_us, int slices, int64_t stamp_us) {
  std::string packet = "\x55\xAA\x05\x5A";
  packet.resize(20);
  AppendBigEndian(1'700'002'800 + stamp_us / 1'000'000, 6, &packet);  // From a full hour.
  AppendBigEndian(stamp_us % 1'000'000, 4, &packet);
  packet.resize(42);
  for (int block = 0; block < 12; ++block) {
    const int firing = block / slices * (32 / sensor.rings);
    AppendBigEndian(0xFFEE, 2, &packet);
    AppendBigEndian(AzimuthAt(time_us + firing * sensor.firing_us), 2, &packet);
    for (int slot = 0; slot < 32; ++slot)
      AppendBigEndian(RangeMm(block % slices, slices) * 2 / 5 << 8 | kIntensity, 3, &packet);
  }
  packet.resize(1248);
  return packet;
}

double ElevationDeg(const MadeSensor& sensor, int id) {
  const std::string_view name = sensor.model;
  const double first_deg = name.starts_with("QT") ? -52 : name == "XT32M2X" ? 19.5 : 15;
  return first_deg * (1 - 2.0 * id / sensor.rings);
}

int AzimuthOffsetDeg(int id) { return id % 3 - 1; }

}  // namespace

double MadeSensor::PacketUs(int slices_sent) const {
  const int firings_sent = make == SensorMake::kOuster ? firings : firings / slices_sent;
  return firings_sent * firing_us;
}

std::string MadeSensor::Packet(int index, int slices_sent, int64_t clock_offset_us) const {
  const double time_us = index * PacketUs(slices_sent);
  const int64_t stamp_us = std::lround(time_us) + clock_offset_us;
  if (make == SensorMake::kOuster) return OusterPacket(*this, index, stamp_us);
  if (make == SensorMake::kRoboSense) return HeliosPacket(*this, time_us, slices_sent, stamp_us);
  return (make == SensorMake::kHesai ? HesaiPacket : VelodynePacket)(*this, time_us, slices_sent,
                                                                     stamp_us);
}

std::string MadeSensor::Calibration() const {
  std::vector<double> elevations_deg(rings);
  std::string yaml = "lasers:\n";
  std::string angles;
  std::string csv = "Channel,Elevation,Azimuth\n";
  for (int id = 0; id < rings; ++id) {
    elevations_deg[id] = ElevationDeg(*this, id);
    absl::StrAppendFormat(&yaml, "- {laser_id: %d, vert_correction: %g}\n", id,
                          elevations_deg[id] / 57.3);
    absl::StrAppendFormat(&csv, "%d,%g,%d\n", id + 1, elevations_deg[id], AzimuthOffsetDeg(id));
    absl::StrAppendFormat(&angles, "%.2f,%.2f\n", std::lround(100 * elevations_deg[id]) / 100.0,
                          AzimuthOffsetDeg(id));
  }
  if (make == SensorMake::kRoboSense) return angles;
  if (make != SensorMake::kOuster) return make == SensorMake::kHesai ? csv : yaml;
  return absl::StrFormat(R"({"lidar_mode": "512x10", "data_format": {"udp_profile_lidar": "%s"},)"
                         R"( "columns_per_packet": %d, "beam_altitude_angles": [%s],)"
                         R"( "beam_azimuth_angles": [%s]})",
                         profile, firings, absl::StrJoin(elevations_deg, ","),
                         absl::StrJoin(std::vector<int>(rings, 0), ","));
}

std::string MadeSensor::DevicePacket() const {
  std::string packet("\xA5\xFF\x00\x5A\x11\x11\x55\x55", 8);
  const auto append_angle = [&packet](double degrees) {
    AppendBigEndian((degrees < 0 ? 1 << 16 : 0) | std::lround(100 * std::abs(degrees)), 3, &packet);
  };
  packet.resize(468);
  for (int id = 0; id < rings; ++id) append_angle(ElevationDeg(*this, id));
  packet.resize(564);
  for (int id = 0; id < rings; ++id) append_angle(AzimuthOffsetDeg(id));
  packet.resize(1248);
  return packet;
}

std::span<const MadeSensor> MadeSensors() { return kSensors; }

const MadeSensor& MadeSensorNamed(std::string_view name) {
  return kSensors.at(std::ranges::find_if(kSensors,
                                          [name](const MadeSensor& sensor) {
                                            return sensor.model == name || sensor.profile == name;
                                          }) -
                     kSensors.begin());
}

}  // namespace sightline::test
