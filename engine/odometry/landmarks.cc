#include "engine/odometry/landmarks.h"

#include <algorithm>

namespace sightline {
namespace {

constexpr float kMaxLandmarkRangeM = 60;
constexpr int kMinPoints = 6;
constexpr double kContourStepM = 0.25;
// The centroid of something larger slides as the view of it changes.
constexpr double kMaxRadiusM = 3;

bool IsStraight(std::span<const Vec2> wall) {
  constexpr double kRoughnessM = 0.07;
  const Vec2 chord = wall.back() - wall.front();
  return std::all_of(wall.begin(), wall.end(), [&](Vec2 point) {
    return std::abs(Cross(chord, point - wall.front())) < kRoughnessM * Norm(chord);
  });
}

}  // namespace

void LandmarkFinder::Find(const PlacedScan& scan, const Clusters& clusters,
                          std::vector<Landmark>* landmarks) {
  landmarks->clear();
  for (int index = 0; index < clusters.clusters.size(); ++index) {
    const Cluster& cluster = clusters.clusters[index];
    if (cluster.points < kMinPoints || cluster.kept_out_of_grid()) continue;
    Vec2 sum;
    float top_m = 0;
    int last_column = -1;
    contour_.clear();
    for (const int member : clusters.MembersOf(cluster)) {
      const Volume& volume = clusters.volumes[member];
      sum = sum + volume.points * Vec2{volume.x, volume.y};
      top_m = std::max(top_m, volume.top_m);
      if (volume.column == last_column) continue;
      last_column = volume.column;
      const Vec2 point = scan.ToWorld(volume.x, volume.y);
      if (contour_.empty() || Norm(point - contour_.back()) >= kContourStepM)
        contour_.push_back(point);
    }
    const Vec2 centroid = 1.0 / cluster.points * sum;
    if (Norm(centroid) > kMaxLandmarkRangeM) continue;
    Landmark landmark = {
        .position = scan.origin().xy() + centroid, .height_m = top_m, .cluster = index};
    double radius_m = 0;
    for (const Vec2& point : contour_)
      radius_m = std::max(radius_m, Norm(point - landmark.position));

    // In dense traffic most clusters are vehicles that keep pace, and agree that nothing moves.
    const bool slim = radius_m < 0.4;
    landmark.may_be_road_user = top_m < (slim ? 2.0F : 4.2F) && radius_m < 10;
    landmark.weight = landmark.may_be_road_user ? (slim ? 0.7F : 0.2F) : (slim ? 2.0F : 1.0F);
    if (radius_m < kMaxRadiusM) {
      landmarks->push_back(landmark);
    } else {
      AddCorners(landmark, landmarks);
    }
  }
}

void LandmarkFinder::AddCorners(const Landmark& of_cluster,
                                std::vector<Landmark>* landmarks) const {
  constexpr int kWallSteps = 4;
  constexpr double kMinTurnSine = 0.8;
  constexpr double kMaxGapM = 1.5;
  const std::span<const Vec2> contour = contour_;
  // The point between the two walls is left out: it may lie on either.
  for (int i = kWallSteps; i + kWallSteps < contour.size(); ++i) {
    const std::span<const Vec2> before = contour.subspan(i - kWallSteps, kWallSteps);
    const std::span<const Vec2> after = contour.subspan(i + 1, kWallSteps);
    const Vec2 in = before.back() - before.front();
    const Vec2 out = after.back() - after.front();
    if (std::abs(Cross(in, out)) <= kMinTurnSine * Norm(in) * Norm(out) || !IsStraight(before) ||
        !IsStraight(after)) {
      continue;
    }
    Landmark corner = of_cluster;
    corner.position =
        before.front() + Cross(after.front() - before.front(), out) / Cross(in, out) * in;
    corner.is_corner = true;
    corner.weight *= 2;
    if (Norm(corner.position - contour[i]) > kMaxGapM) continue;
    landmarks->push_back(corner);
    i += kWallSteps;
  }
}

}  // namespace sightline
