#include "tests/support/mounted_street.h"

#include <array>
#include <vector>

#include "tests/engine/frontend/made_scans.h"

namespace sightline::test {

std::array<Vec2, 2> MountedStreet::CarsAt(TimeNs time) {
  const double time_s = ToSeconds(time);
  return {{{7 + 7 * time_s, -3.5}, {19 - 6 * time_s, 4}}};
}

PointCloud MountedStreet::Turn(int number, std::vector<float>* heights_m) const {
  constexpr int kColumns = 512;
  constexpr int kRings = 128;
  PointCloud cloud = {.start_time = FromSeconds(number / rate_hz),
                      .end_time = FromSeconds((number + 1) / rate_hz)};
  std::vector<Solid> solids = {{},
                               {},
                               {{-25, 12, 0}, {8, 13, 5}},
                               {{12, 11, 0}, {30, 12, 6}},
                               {{-25, -13, 0}, {30, -12, 4}}};
  for (int i = 0; i < 6; ++i) {
    const Vec3 foot = {5.0 * i - 8, i % 2 == 0 ? 8.0 : -7.5, 0};
    solids.push_back({foot, foot + Vec3{0.3, 0.3, 4}});
  }
  heights_m->clear();
  for (int column = 0; column < kColumns; ++column) {
    const TimeNs time =
        cloud.start_time + (cloud.end_time - cloud.start_time) * (column + 1) / kColumns;
    for (int car = 0; car < 2; ++car) {
      const Vec2 centre = CarsAt(time)[car];
      solids[car] = {{centre.x - 2.2, centre.y - 0.9, 0.2}, {centre.x + 2.2, centre.y + 0.9, 1.5}};
    }
    const Pose sensor = WorldFromVehicle(time) * vehicle_from_sensor;
    const Vec2 azimuth = Direction(kPi - 2 * kPi * (column + 0.5) / kColumns);
    for (int ring = 0; ring < kRings; ++ring) {
      const Vec2 elevation = Direction(Radians(-80 + 160.0 * ring / (kRings - 1)));
      const Vec3 beam = {elevation.x * azimuth.x, elevation.x * azimuth.y, elevation.y};
      const Vec3 ray = Rotate(sensor.orientation, beam);
      const double range_m = CastRay(sensor.position, ray, solids);
      if (range_m == 0) continue;
      const Vec3 point = range_m * beam;
      cloud.points.push_back({static_cast<float>(point.x), static_cast<float>(point.y),
                              static_cast<float>(point.z), 0.3F});
      heights_m->push_back(sensor.position.z + range_m * ray.z);
    }
  }
  return cloud;
}

}  // namespace sightline::test
