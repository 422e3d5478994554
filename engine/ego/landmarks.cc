#include "engine/ego/landmarks.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "engine/core/fast_math.h"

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

void LandmarkFinder::TraceContour(const SensorFrame& frame, std::span<const int32_t> members) {
  frame.visibility->TraceSilhouette(members, &silhouette_);
  const int lines = static_cast<int>(silhouette_.lines.size());
  contour_.clear();
  for (int i = 0; i < lines; ++i) {
    const int line = Wrap(silhouette_.earliest_line + i, lines);
    const Volume& volume = frame.volumes[silhouette_.lines[line].nearest];
    const Vec2 point = frame.ToWorld(volume.x, volume.y);
    if (contour_.empty() || Norm(point - contour_.back()) >= kContourStepM)
      contour_.push_back(point);
  }
}

void LandmarkFinder::Find(const SensorFrame& frame, const Clusters& clusters,
                          std::span<const uint8_t> excluded, std::vector<Landmark>* landmarks) {
  landmarks->clear();
  for (int cluster = 0; cluster < clusters.size(); ++cluster) {
    if (clusters.PointsOf(cluster) < kMinPoints || excluded[cluster] != 0) continue;
    Vec2 sum;
    float top_m = 0;
    for (const int member : clusters.MembersOf(cluster)) {
      const Volume& volume = frame.volumes[member];
      sum = sum + volume.points * Vec2{volume.x, volume.y};
      top_m = std::max(top_m, volume.top_m);
    }
    const Vec2 centroid = 1.0 / clusters.PointsOf(cluster) * sum;
    if (Norm(centroid) > kMaxLandmarkRangeM) continue;

    TraceContour(frame, clusters.MembersOf(cluster));
    Landmark landmark = {
        .position = frame.origin().xy() + centroid, .height_m = top_m, .cluster = cluster};
    double radius_m = 0;
    for (const Vec2& point : contour_)
      radius_m = std::max(radius_m, Norm(point - landmark.position));

    // What could be a vehicle gets a low weight. In dense traffic most clusters are vehicles that
    // keep pace, and they would outvote the roadside.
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
