#include "tests/support/lane_hazards.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace sightline::test {

namespace {

// The part of the line from + share * run that lies in a box, as shares.
struct Crossing {
  double enter = 0;
  double leave = 1e9;
};

std::optional<Crossing> CrossBox(const Vec3& from, const Vec3& run, const Vec3& low,
                                 const Vec3& high) {
  Crossing crossing;
  for (double Vec3::*axis : {&Vec3::x, &Vec3::y, &Vec3::z}) {
    const double a = (low.*axis - from.*axis) / run.*axis;
    const double b = (high.*axis - from.*axis) / run.*axis;
    crossing = {std::max(crossing.enter, std::min(a, b)), std::min(crossing.leave, std::max(a, b))};
  }
  return crossing.enter < crossing.leave ? std::optional(crossing) : std::nullopt;
}

// Each ring's rise over its run. Far returns count most, since a laser is offset from the origin.
std::vector<double> SlopesOfRings(const Scan& scan) {
  std::vector<double> slopes(scan.rings);
  for (int ring = 0; ring < scan.rings; ++ring) {
    double product = 0;
    double square = 1e-9;
    for (int column = 0; column < scan.columns; ++column) {
      const int cell = scan.CellAt(column, ring);
      const double range_m = std::hypot(scan.x[cell], scan.y[cell]);
      product += range_m * scan.z[cell];
      square += range_m * range_m;
    }
    slopes[ring] = product / square;
  }
  return slopes;
}

}  // namespace

void PutIntoScan(const LaneHazard& hazard, const Box& footprint, double usual_ground_z,
                 const PoseBuffer& poses, const Pose& vehicle_from_sensor, Scan* scan) {
  constexpr double kGroundWithinM = 0.4;
  constexpr double kNearM = 2.5;
  constexpr double kReachM = 120;
  constexpr uint8_t kHazardIntensity = 60;
  const Pose hazard_from_world = Inverse({{footprint.centre.x, footprint.centre.y, usual_ground_z},
                                          FromRollPitchYaw(0, 0, footprint.heading_rad)});
  const Vec2 half = {footprint.length_m / 2, footprint.width_m / 2};
  const std::vector<double> slopes = SlopesOfRings(*scan);
  // Visits the beam's end in the sensor's frame, and both its ends in the hazard's.
  const auto for_each_beam = [&](auto visit) {
    for (int column = 0; column < scan->columns; ++column) {
      const Pose pose =
          hazard_from_world * poses.At(scan->column_time[column]) * vehicle_from_sensor;
      const Vec2 out = Direction(scan->cut_azimuth_rad + (column + 0.5) * scan->azimuth_step_rad());
      for (int ring = 0; ring < scan->rings; ++ring) {
        const int cell = scan->CellAt(column, ring);
        const Vec3 beam = scan->HasReturn(cell) ? Vec3{scan->x[cell], scan->y[cell], scan->z[cell]}
                                                : kReachM * Vec3{out.x, out.y, slopes[ring]};
        visit(cell, beam, pose.position, pose * beam);
      }
    }
  };
  std::vector<double> ground_zs;
  for_each_beam([&](int, const Vec3&, const Vec3&, const Vec3& end) {
    if (std::abs(end.x + half.x) < kNearM && std::abs(end.y) < 1 &&
        std::abs(end.z) < kGroundWithinM)
      ground_zs.push_back(end.z);
  });
  std::ranges::sort(ground_zs);
  const double ground_z = ground_zs.empty() ? 0 : ground_zs[ground_zs.size() / 2];

  for_each_beam([&](int cell, const Vec3& beam, const Vec3& from, const Vec3& end) {
    // A wide hazard follows the road's camber.
    const bool ends_under = std::abs(end.x) < half.x && std::abs(end.y) < half.y &&
                            std::abs(end.z - ground_z) < kGroundWithinM;
    if (hazard.is_ditch() && !ends_under) return;
    const double base_z = ends_under ? end.z : ground_z;
    const std::optional<Crossing> crossing =
        CrossBox(from, end - from, {-half.x, -half.y, base_z + hazard.bottom_m},
                 {half.x, half.y, base_z + hazard.top_m});
    if (!crossing || (!hazard.is_ditch() && crossing->enter >= 1)) return;
    const Vec3 hit = (hazard.is_ditch() ? crossing->leave : crossing->enter) * beam;
    if (!scan->HasReturn(cell)) scan->intensity[cell] = kHazardIntensity;
    scan->x[cell] = hit.x;
    scan->y[cell] = hit.y;
    scan->z[cell] = hit.z;
  });
}

Scan WithEveryNthRing(const Scan& scan, int n) {
  Scan thinned = scan;
  thinned.Reset(scan.columns, scan.rings / n, scan.slices);
  thinned.column_time = scan.column_time;
  thinned.cell_of_input.clear();
  for (int cell = 0; cell < thinned.cells(); ++cell) {
    const int source = cell / thinned.rings * scan.rings + cell % thinned.rings * n;
    thinned.x[cell] = scan.x[source];
    thinned.y[cell] = scan.y[source];
    thinned.z[cell] = scan.z[source];
    thinned.intensity[cell] = scan.intensity[source];
  }
  return thinned;
}

void ApproachRecord::Add(double gap_m, const Corridor& corridor) {
  constexpr double kToleranceM = 0.3;  // A cell and a half.
  const double length_m = std::max(corridor.free_until_m, corridor.clear_until_m);
  ended_from_m_ = length_m <= gap_m + kToleranceM ? std::max(ended_from_m_, gap_m) : 0;
  shortfall_m_ = gap_m - length_m;
}

}  // namespace sightline::test
