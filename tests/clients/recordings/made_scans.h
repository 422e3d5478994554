// Scans of a made yard, which have enough geometry for the readers to check fields against.

#ifndef SIGHTLINE_TESTS_CLIENTS_RECORDINGS_MADE_SCANS_H_
#define SIGHTLINE_TESTS_CLIENTS_RECORDINGS_MADE_SCANS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "engine/core/point_cloud.h"
#include "engine/core/pose.h"

namespace sightline::test {

// Fields of floats, point by point.
struct MadeScan {
  static constexpr int kRings = 16;
  static constexpr int kColumns = 600;

  // What a level sensor at `place` sees of a walled yard with pillars, whose ground is at z = 0. It
  // turns clockwise from behind in 0.1 s. The fields are x, y, z, intensity, ring and time, and the
  // points go column by column.
  static MadeScan From(Vec3 place = {0, 0, 1.8});

  MadeScan Moved(const Pose& pose) const;
  MadeScan WithFields(size_t count) const;
  MadeScan Part(size_t first, size_t count) const;
  MadeScan RingByRing() const;

  std::string Bytes() const;
  std::string Pcd(const std::string& more_header = "") const;

  // The largest distance between one of the points and its like in `cloud`.
  double DistanceTo(const PointCloud& cloud) const;

  std::vector<std::string> fields;
  std::vector<std::vector<float>> points;
  uint32_t height = 1;
};

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_CLIENTS_RECORDINGS_MADE_SCANS_H_
