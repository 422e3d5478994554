#include "engine/preprocessing/ground_surface.h"

#include <algorithm>

namespace sightline {
namespace {

constexpr float kSectorRad = 2 * kPiF / GroundSurface::kSectors;

}  // namespace

GroundSurface::GroundSurface(float max_step_m, float max_slope)
    : max_step_m_(max_step_m), max_slope_(max_slope) {
  constexpr int kSteps = static_cast<int>(kMaxRangeM) * kStepsPerM;
  constexpr int kStepsPerGrowth = 30;  // A cell is a thirtieth of its range deep, or 0.5 m.
  for (int step = 0; step <= kSteps; step = static_cast<int>(bin_of_range_.size())) {
    bin_of_range_.insert(bin_of_range_.end(), std::max(2, step / kStepsPerGrowth),
                         bin_start_m_.size());
    bin_start_m_.push_back(static_cast<float>(step) / kStepsPerM);
  }
  bin_start_m_.push_back(static_cast<float>(bin_of_range_.size()) / kStepsPerM);
  cells_.resize(bins() * kSectors);
  nodes_.resize(cells_.size());
  patches_.resize(cells_.size());
}

void GroundSurface::Clear() { std::fill(cells_.begin(), cells_.end(), Cell{}); }

void GroundSurface::Estimate(const PlacedScan& scan) {
  for (Cell& cell : cells_) {
    const float share = 1 / std::max(cell.count, 1.0F);
    cell.z *= share;
    cell.range_m *= share;
  }
  StartUnderVehicle(scan);
  for (int bin = 0; bin < bins(); ++bin) {
    FilterByMedian(bin);
    Grow(bin);
    SpreadSideways(bin, 1);
    SpreadSideways(bin, -1);
    std::copy(fronts_.begin(), fronts_.end(), nodes_.begin() + bin * kSectors);
  }
  FitPatches();
}

// The vehicle stands on the ground, so its own plane is where the growth starts.
void GroundSurface::StartUnderVehicle(const PlacedScan& scan) {
  constexpr float kUnderVehicleM = 3;  // As good as seen.
  const Vec3 up = Rotate(scan.world_from_vehicle.orientation, {0, 0, 1});
  const Vec3 foot = scan.world_from_vehicle.position - scan.origin();
  const Vec2 gradient = -1 / std::max(up.z, 0.5) * up.xy();
  for (int sector = 0; sector < kSectors; ++sector) {
    const ColumnPose& pose = scan.fan.columns[(2 * sector + 1) * scan.columns() / (2 * kSectors)];
    fronts_[sector] = {
        .z = static_cast<float>(pose.z + foot.z - Dot(gradient, foot.xy())),
        .slope = static_cast<float>(Dot(gradient, {pose.direction_x, pose.direction_y})),
        .unseen_m = -kUnderVehicleM};
  }
}

void GroundSurface::FilterByMedian(int bin) {
  constexpr int kReach = 2;
  Cell* row = &cells_[bin * kSectors];
  const float tolerance_m = max_step_m_ + 0.1F * bin_start_m_[bin] * kSectorRad;
  std::array<bool, kSectors> outlier = {};
  for (int sector = 0; sector < kSectors; ++sector) {
    if (row[sector].count == 0) continue;
    // The median is farther than the tolerance exactly if most of the window is.
    int filled = 0;
    int above = 0;
    int below = 0;
    for (int offset = -kReach; offset <= kReach; ++offset) {
      const Cell& other = row[Wrap(sector + offset, kSectors)];
      const int counts = other.count > 0 ? 1 : 0;
      filled += counts;
      above += other.z > row[sector].z + 2 * tolerance_m ? counts : 0;
      below += other.z < row[sector].z - tolerance_m ? counts : 0;
    }
    outlier[sector] = 2 * std::max(above, below) > filled;
  }
  for (int sector = 0; sector < kSectors; ++sector) {
    if (outlier[sector]) row[sector].count = 0;
  }
}

bool GroundSurface::Accept(const Cell& cell, Front* front) const {
  // A bank is steep for a short way; over a long one the ground only bends like a road.
  constexpr float kSteepForM = 1.0F;
  constexpr float kBend = 0.06F;
  // Nothing stands below the ground, so a fall is believed sooner than a rise.
  constexpr float kFallFactor = 1.6F;
  constexpr float kSlopeBaselineM = 2.5F;
  if (cell.count == 0) return false;
  const float rise_m = cell.z - (front->z + front->slope * (cell.range_m - front->range_m));
  const float unseen_m = std::max(front->unseen_m, 0.0F);
  const float allowed_m =
      max_step_m_ + max_slope_ * std::min(unseen_m, kSteepForM) + kBend * unseen_m;
  if (rise_m > allowed_m || rise_m < -kFallFactor * allowed_m) return false;
  const float slope = front->slope + rise_m / (unseen_m + kSlopeBaselineM);
  *front = {cell.z, cell.range_m, std::clamp(slope, -2 * max_slope_, 2 * max_slope_), 0};
  return true;
}

void GroundSurface::Grow(int bin) {
  // A slope that is not seen to go on is taken to level out over this distance.
  constexpr float kLevelsOutM = 15;
  const float middle_m = (bin_start_m_[bin] + bin_start_m_[bin + 1]) / 2;
  for (int sector = 0; sector < kSectors; ++sector) {
    Front& front = fronts_[sector];
    const float advance_m = middle_m - front.range_m;
    front = {front.z + front.slope * advance_m, middle_m,
             front.slope * kLevelsOutM / (kLevelsOutM + advance_m), front.unseen_m + advance_m};
    Accept(cells_[bin * kSectors + sector], &front);
  }
}

// Gives each open cell the ground of its neighbour, if that has seen ground from nearer.
void GroundSurface::SpreadSideways(int bin, int step) {
  constexpr int kOverlap = kSectors / 8;  // Carries the fill across the seam.
  const float middle_m = (bin_start_m_[bin] + bin_start_m_[bin + 1]) / 2;
  const float width_m = middle_m * kSectorRad;
  for (int i = 0, sector = 0; i < kSectors + kOverlap; ++i) {
    const Front& neighbour = fronts_[sector];
    sector = Wrap(sector + step, kSectors);
    Front& front = fronts_[sector];
    if (neighbour.unseen_m + width_m >= front.unseen_m) continue;
    front = {neighbour.z + neighbour.slope * (middle_m - neighbour.range_m), middle_m,
             neighbour.slope, neighbour.unseen_m + width_m};
    Accept(cells_[bin * kSectors + sector], &front);
  }
}

void GroundSurface::FitPatches() {
  for (int sector = 0; sector < kSectors; ++sector) {
    for (int bin = 0; bin < bins(); ++bin) {
      const Front& node = nodes_[bin * kSectors + sector];
      patches_[sector * bins() + bin] = {node.z - node.slope * node.range_m, node.slope};
    }
  }
}

}  // namespace sightline
