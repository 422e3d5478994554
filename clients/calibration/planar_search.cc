#include "clients/calibration/planar_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sightline::calibration {
namespace {

constexpr double kShiftStepM = 0.4;
constexpr double kYawStepRad = Radians(1.5);  // It moves a wall at 30 m by a step to either side.

struct WallPiece {
  double x() const { return position.x; }

  Vec2 position;
  Vec2 normal;
};

// One overlap's upright surfaces, each once in a cell of the ground.
struct Walls {
  std::vector<WallPiece> reference;  // By ascending x.
  std::vector<SurfaceSample> samples;
};

struct Peak {
  int votes = 0;
  double yaw_rad = 0;
  Vec2 shift_m;
};

// Keeps the first of `items` in each cell, where `places` are their positions.
template <typename Item>
std::vector<Item> OnePerCell(const std::vector<Item>& items, std::vector<Vec3> places,
                             size_t most) {
  for (Vec3& place : places) place.z = 0;
  std::vector<Item> kept;
  for (const int index : OnePerVoxel(places, kShiftStepM / 2)) kept.push_back(items[index]);
  kept.resize(std::min(kept.size(), most));
  return kept;
}

Walls WallsOf(const Overlap& overlap, const Pose& mount) {
  constexpr size_t kMaxSamples = 300;
  constexpr size_t kMaxPieces = 1500;
  std::vector<WallPiece> pieces;
  std::vector<Vec3> places;
  for (const int index : overlap.reference->SpreadPoints()) {
    const Patch* patch = overlap.reference->PatchOf(index);
    if (patch == nullptr || !patch->is_upright()) continue;
    places.push_back(overlap.reference->points()[index]);
    pieces.push_back({places.back().xy(), 1 / Norm(patch->normal.xy()) * patch->normal.xy()});
  }
  Walls walls = {OnePerCell(pieces, std::exchange(places, {}), kMaxPieces)};
  std::ranges::stable_sort(walls.reference, {}, &WallPiece::x);
  for (const SurfaceSample& sample : overlap.samples) {
    if (!sample.is_flat() ||
        !Patch{.normal = Rotate(mount.orientation, sample.normal)}.is_upright())
      continue;
    places.push_back(mount * sample.point);
    walls.samples.push_back(sample);
  }
  walls.samples = OnePerCell(walls.samples, places, kMaxSamples);
  return walls;
}

Pose Moved(const Pose& centre, double yaw_rad, Vec2 shift_m) {
  return {centre.position + Vec3{shift_m.x, shift_m.y, 0},
          (Pose{{}, FromRollPitchYaw(0, 0, yaw_rad)} * centre).orientation};
}

// Appends a peak for every shift that gets a vote at this yaw.
void Vote(std::span<const Walls> all_walls, const Pose& centre, double yaw_rad, double max_shift_m,
          std::vector<Peak>* peaks) {
  constexpr double kMinCosine = 0.9;
  constexpr int kMinVotes = 5;
  const int reach = static_cast<int>(std::ceil(max_shift_m / kShiftStepM));
  const int side = 2 * reach + 1;
  const double half_side_m = side * kShiftStepM / 2;
  std::vector<int> votes(side * side);
  std::vector<const SurfaceSample*> last_voter(votes.size());
  const Pose mount = Moved(centre, yaw_rad, {});
  for (const Walls& walls : all_walls) {
    for (const SurfaceSample& sample : walls.samples) {
      const Pose pose = sample.reference_from_vehicle * mount;
      const Vec2 corner = (pose * sample.point).xy() - Vec2{half_side_m, half_side_m};
      const Vec2 normal = Rotate(pose.orientation, sample.normal).xy();
      const double min_dot = kMinCosine * Norm(normal);
      const auto first = std::ranges::lower_bound(walls.reference, corner.x, {}, &WallPiece::x);
      for (const WallPiece& piece : std::span(first, walls.reference.end())) {
        const Vec2 steps = 1 / kShiftStepM * (piece.position - corner);
        if (steps.x >= side) break;
        if (steps.y < 0 || steps.y >= side || Dot(normal, piece.normal) < min_dot) continue;
        const int cell = static_cast<int>(steps.y) * side + static_cast<int>(steps.x);
        if (std::exchange(last_voter[cell], &sample) != &sample) ++votes[cell];
      }
    }
  }
  for (int cell = 0; cell < votes.size(); ++cell) {
    const int column = cell % side - reach;
    const int row = cell / side - reach;
    if (votes[cell] >= kMinVotes)
      peaks->push_back({votes[cell], yaw_rad, {column * kShiftStepM, row * kShiftStepM}});
  }
}

}  // namespace

std::vector<Pose> SearchYawAndPosition(std::span<const Overlap> overlaps, const Pose& centre,
                                       const SearchWindow& window, int count) {
  // ICP takes nearer starts to the same place.
  constexpr double kMinApartM = 1;
  constexpr double kMinApartRad = Radians(7);
  // A long wall gives a ridge of peaks, which must not crowd out the other yaws.
  const int most_at_one_yaw = window.max_yaw_rad > kMinApartRad ? (count + 1) / 2 : count;
  std::vector<Walls> walls;
  for (const Overlap& overlap : overlaps) walls.push_back(WallsOf(overlap, centre));
  std::vector<Peak> peaks;
  const int yaw_steps = static_cast<int>(window.max_yaw_rad / kYawStepRad);
  for (int step = -yaw_steps; step <= yaw_steps; ++step)
    Vote(walls, centre, step * kYawStepRad, window.max_shift_m, &peaks);
  std::ranges::stable_sort(peaks, std::ranges::greater(), &Peak::votes);

  std::vector<Peak> chosen;
  std::vector<Pose> mounts;
  for (const Peak& peak : peaks) {
    const auto has_its_yaw = [&](const Peak& other) {
      return std::abs(WrapAngle(other.yaw_rad - peak.yaw_rad)) < kMinApartRad;
    };
    const auto is_near = [&](const Peak& other) {
      return has_its_yaw(other) && Norm(other.shift_m - peak.shift_m) < kMinApartM;
    };
    if (std::ranges::any_of(chosen, is_near) ||
        std::ranges::count_if(chosen, has_its_yaw) >= most_at_one_yaw)
      continue;
    chosen.push_back(peak);
    mounts.push_back(Moved(centre, peak.yaw_rad, peak.shift_m));
    if (mounts.size() == count) break;
  }
  return mounts;
}

}  // namespace sightline::calibration
