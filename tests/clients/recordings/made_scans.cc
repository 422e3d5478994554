#include "tests/clients/recordings/made_scans.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"

namespace sightline::test {
namespace {

double RangeInYard(Vec3 from, Vec3 along) {
  double range_m = along.z < 0 ? -from.z / along.z : 1e9;
  range_m = std::min({range_m, (std::copysign(40, along.x) - from.x) / along.x,
                      (std::copysign(15, along.y) - from.y) / along.y});
  const double level = std::hypot(along.x, along.y);
  const Vec2 heading = {along.x / level, along.y / level};
  for (int pillar = -8; pillar <= 8; ++pillar) {
    const Vec2 to_pillar = {4.0 * pillar - from.x, (pillar % 2 == 0 ? 5 : -6) - from.y};
    if (Dot(heading, to_pillar) > 0 && std::abs(Cross(heading, to_pillar)) < 0.5)
      range_m = std::min(range_m, Dot(heading, to_pillar) / level);
  }
  return range_m;
}

}  // namespace

MadeScan MadeScan::From(Vec3 place) {
  MadeScan scan = {{"x", "y", "z", "intensity", "ring", "time"}};
  for (int column = 0; column < kColumns; ++column) {
    const double share = (column + 0.5) / kColumns;
    for (int ring = 0; ring < kRings; ++ring) {
      const Vec3 along =
          Rotate(FromRollPitchYaw(0, Radians(11.3 - ring), kPi - 2 * kPi * share), {1, 0, 0});
      const Vec3 p = RangeInYard(place, along) * along;
      const std::array<double, 6> values = {p.x, p.y,        p.z,
                                            0.3, 1.0 * ring, 0.1 * column / kColumns};
      scan.points.emplace_back(values.begin(), values.end());
    }
  }
  return scan;
}

MadeScan MadeScan::Moved(const Pose& pose) const {
  MadeScan scan = *this;
  for (std::vector<float>& point : scan.points) {
    const Vec3 p = pose * Vec3{point[0], point[1], point[2]};
    std::ranges::copy(std::array{p.x, p.y, p.z}, point.begin());
  }
  return scan;
}

MadeScan MadeScan::WithFields(size_t count) const {
  MadeScan scan = *this;
  scan.fields.resize(count);
  for (std::vector<float>& point : scan.points) point.resize(count);
  return scan;
}

MadeScan MadeScan::Part(size_t first, size_t count) const {
  return {fields, {points.begin() + first, points.begin() + first + count}};
}

MadeScan MadeScan::RingByRing() const {
  MadeScan scan = *this;
  for (size_t i = 0; i < points.size(); ++i)
    scan.points[i % kRings * kColumns + i / kRings] = points[i];
  return scan;
}

std::string MadeScan::Bytes() const {
  std::string bytes;
  for (const std::vector<float>& point : points)
    bytes.append(reinterpret_cast<const char*>(point.data()), point.size() * sizeof(float));
  return bytes;
}

std::string MadeScan::Pcd(const std::string& more_header) const {
  std::array<std::string, 3> lines = {"FIELDS", "\nSIZE", "\nTYPE"};
  for (const std::string& field : fields)
    lines = {absl::StrCat(lines[0], " ", field), lines[1] + " 4", lines[2] + " F"};
  return absl::StrCat(lines[0], lines[1], lines[2], "\nWIDTH ", points.size() / height, "\nHEIGHT ",
                      height, "\n", more_header, "\nPOINTS ", points.size(), "\nDATA binary\n",
                      Bytes());
}

double MadeScan::DistanceTo(const PointCloud& cloud) const {
  if (cloud.points.size() != points.size()) return std::numeric_limits<double>::infinity();
  double distance_m = 0;
  for (size_t i = 0; i < points.size(); ++i) {
    const CloudPoint& p = cloud.points[i];
    distance_m = std::max(distance_m,
                          Norm(Vec3{p.x - points[i][0], p.y - points[i][1], p.z - points[i][2]}));
  }
  return distance_m;
}

}  // namespace sightline::test
