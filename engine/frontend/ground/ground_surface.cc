#include "engine/frontend/ground/ground_surface.h"

#include <algorithm>
#include <bit>
#include <span>

#include "engine/core/check.h"
#include "engine/core/simd.h"

namespace sightline {
namespace {

constexpr float kSectorRad = 2 * kPiF / GroundSurface::kSectors;

}  // namespace

GroundSurface::Cell GroundSurface::SectorStatistics::MeanOf(int bin) const {
  const Cell& sums = cells_[bin];
  const float share = 1 / std::max(sums.count, 1.0F);
  const float z = sums.z * share;
  // If a cell has more returns on a wall than candidates, and the candidates are no lower than the
  // wall's foot, then they are part of the wall too.
  const bool of_wall = (walls_[bin].returns > sums.count) & (z > walls_[bin].foot_z - 0.05F);
  return {z, sums.range_m * share, sums.count * !of_wall, walls_[bin].foot_z};
}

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
  SIGHTLINE_CHECK(bins() <= kMaxBins);
  cells_.resize(bins() * kSectors);
  next_z_.resize(cells_.size() + kSectors);
  nodes_.resize(cells_.size());
}

void GroundSurface::Begin(const DeskewedScan& scan) {
  // Non-negative floats order like their bit patterns, and a maximum of integers vectorises.
  const int farthest = Vectorised([ranges_m = std::span(scan.range_m)] {
    int bits = 0;
    for (const float range_m : ranges_m) bits = std::max(bits, std::bit_cast<int>(range_m));
    return bits;
  });
  used_bins_ = BinOf(std::bit_cast<float>(farthest)) + 1;
}

void GroundSurface::SetSector(int sector, const SectorStatistics& statistics) {
  for (int bin = 0; bin < used_bins_; ++bin)
    cells_[bin * kSectors + sector] = statistics.MeanOf(bin);
}

void GroundSurface::Estimate(const DeskewedScan& scan) {
  StartUnderVehicle(scan);
  Vectorised([&] {
    FindNextCells();
    for (int bin = 0; bin < used_bins_; ++bin) {
      if (scan.ground_map != nullptr) BorrowGround(scan, bin);
      FilterByMedian(bin);
      Grow(bin);
      SpreadSideways(bin, 1);
      SpreadSideways(bin, -1);
      std::copy(fronts_.begin(), fronts_.end(), nodes_.begin() + bin * kSectors);
    }
  });
}

// The vehicle stands on the ground, so its own plane is where the growth starts.
void GroundSurface::StartUnderVehicle(const DeskewedScan& scan) {
  // Beside the vehicle the ground is assumed to stay level for this far. Ahead and behind, a ramp
  // may begin at once.
  constexpr float kLevelBesideM = 3;
  const Vec2 forward = Direction(Heading(scan.world_from_vehicle));
  const Vec3 up = Rotate(scan.world_from_vehicle.orientation, {0, 0, 1});
  const Vec3 foot = scan.world_from_vehicle.position - scan.origin();
  const Vec2 gradient = -1 / std::max(up.z, 0.5) * up.xy();
  for (int sector = 0; sector < kSectors; ++sector) {
    const ColumnPose& pose = scan.sweep.columns[(2 * sector + 1) * scan.columns() / (2 * kSectors)];
    fronts_[sector] = {
        .z = static_cast<float>(pose.z + foot.z - Dot(gradient, foot.xy())),
        .slope = static_cast<float>(Dot(gradient, {pose.direction_x, pose.direction_y})),
        .unseen_m =
            -kLevelBesideM * Square<float>(Cross(forward, {pose.direction_x, pose.direction_y}))};
  }
}

void GroundSurface::FindNextCells() {
  std::fill_n(&next_z_[used_bins_ * kSectors], kSectors, kMaxRangeM);
  for (int first = (used_bins_ - 1) * kSectors; first >= 0; first -= kSectors) {
    ForBatch(kSectors, [cells = &cells_[first], next_z = &next_z_[first]](int sector) {
      const float own_z = cells[sector].z;
      const float beyond_z = next_z[sector + kSectors];
      next_z[sector] = cells[sector].count > 0 ? own_z : beyond_z;
    });
  }
}

// Drops cells that differ from the median of the seven sectors around them. No median is computed:
// a cell is beyond the tolerance from it exactly if most of the window is.
//
// Where rings are sparse, a neighbouring sector may have no return in this bin, because the ring
// that meets a low obstacle here passes it there. Such a sector counts with its ground before and
// beyond the bin.
void GroundSurface::FilterByMedian(int bin) {
  constexpr int kReach = 3;
  Cell* row = &cells_[bin * kSectors];
  const float tolerance_m = max_step_m_ + 0.1F * bin_start_m_[bin] * kSectorRad;
  std::array<float, kSectors + 2 * kReach> at_most_z;
  std::array<float, kSectors + 2 * kReach> at_least_z;
  std::array<float, kSectors + 2 * kReach> presumed_z;  // Also where no ground is seen beyond.
  const float* next_row_z = &next_z_[bin * kSectors];
  for (int sector = 0; sector < kSectors; ++sector) {
    const float next_z = next_row_z[sector];
    const float front_z = fronts_[sector].z;
    const bool filled = row[sector].count > 0;
    const float at_most = filled ? next_z : std::max(next_z, front_z);
    at_most_z[sector + kReach] = at_most;
    at_least_z[sector + kReach] = filled ? next_z : -kMaxRangeM;
    presumed_z[sector + kReach] = next_z == kMaxRangeM ? front_z : at_most;
  }
  // The sensor has moved between the two sides of the seam, so they are no neighbours.
  for (auto* z : {&at_most_z, &at_least_z, &presumed_z}) {
    std::fill_n(z->begin(), kReach, (*z)[kReach]);
    std::fill_n(z->rbegin(), kReach, z->rbegin()[kReach]);
  }
  for (int sector = 0; sector < kSectors; ++sector) {
    const float low_z = row[sector].z - tolerance_m;
    int above = 0;
    int below = 0;
    std::array<int, 2> presumed_below = {};
    for (int i = 0; i <= 2 * kReach; ++i) {
      above += at_least_z[sector + i] > row[sector].z + 2 * tolerance_m ? 1 : 0;
      below += at_most_z[sector + i] < low_z ? 1 : 0;
      presumed_below[i < kReach ? 0 : 1] += presumed_z[sector + i] < low_z ? 1 : 0;
    }
    // Beyond the last ring on the ground, a car is higher than the sectors on both sides, while the
    // crest of a hill is higher on one side only.
    const bool stands_out =
        (std::max(above, below) > kReach) | (std::min(presumed_below[0], presumed_below[1]) >= 2);
    row[sector].count = stands_out ? 0 : row[sector].count;
  }
}

GroundSurface::Front GroundSurface::Accept(Cell cell, Front front) const {
  // The tolerance grows at max_slope_ over the first kSteepForM of unseen ground, as for a bank,
  // and beyond that only by kBend a metre, as for a road.
  constexpr float kSteepForM = 1.0F;
  constexpr float kBend = 0.05F;
  // No obstacle lies below the ground, so a fall gets a wider tolerance than a rise.
  constexpr float kFallFactor = 1.6F;
  constexpr float kSlopeBaselineM = 2.5F;
  const float rise_m = cell.z - (front.z + front.slope * (cell.range_m - front.range_m));
  const float unseen_m = std::max(front.unseen_m, 0.0F);
  const float allowed_m =
      max_step_m_ + max_slope_ * std::min(unseen_m, kSteepForM) + kBend * unseen_m;
  const bool fits =
      (cell.count != 0) & (rise_m <= allowed_m) & (rise_m >= -kFallFactor * allowed_m);
  const float slope = front.slope + rise_m / (unseen_m + kSlopeBaselineM);
  const float limited = std::min(std::max(slope, -2 * max_slope_), 2 * max_slope_);
  const bool over_wall = front.z > cell.wall_foot_z;
  const float unseen_z = over_wall ? cell.wall_foot_z : front.z;
  const float unseen_slope = over_wall ? std::min(front.slope, 0.0F) : front.slope;
  return {fits ? cell.z : unseen_z, fits ? cell.range_m : front.range_m,
          fits ? limited : unseen_slope, fits ? 0 : front.unseen_m};
}

// Errors of the mounts and poses make another sensor's height less sure than an own one, the more
// so the farther it is. So it counts like own ground that was seen some way back.
void GroundSurface::BorrowGround(const DeskewedScan& scan, int bin) {
  constexpr float kReachM = 50;
  const float start_m = bin_start_m_[bin];
  const float handicap_m = 0.3F + 0.1F * start_m;
  if (start_m > kReachM) return;
  for (int sector = 0; sector < kSectors; ++sector) {
    Front& front = fronts_[sector];
    if (front.unseen_m <= handicap_m) continue;
    const ColumnPose& pose = scan.sweep.columns[(2 * sector + 1) * scan.columns() / (2 * kSectors)];
    const Vec2 place = {pose.x + start_m * pose.direction_x, pose.y + start_m * pose.direction_y};
    if (const GroundMap::Entry* seen =
            scan.ground_map->FindOfOthers(scan.origin().xy() + place, scan.time, scan.sensor)) {
      front = {static_cast<float>(seen->z - scan.origin().z), start_m, front.slope, handicap_m};
    }
  }
}

void GroundSurface::Grow(int bin) {
  // A slope that is not seen to go on is taken to level out over this distance.
  constexpr float kLevelsOutM = 15;
  const float middle_m = (bin_start_m_[bin] + bin_start_m_[bin + 1]) / 2;
  ForBatch(kSectors, [&, cells = &cells_[bin * kSectors]](int sector) {
    Front& front = fronts_[sector];
    const float advance_m = middle_m - front.range_m;
    front = Accept(cells[sector], {front.z + front.slope * advance_m, middle_m,
                                   front.slope * kLevelsOutM / (kLevelsOutM + advance_m),
                                   front.unseen_m + advance_m});
  });
}

// Replaces a sector's front by its neighbour's, if the neighbour's last accepted cell is nearer.
void GroundSurface::SpreadSideways(int bin, int step) {
  const float middle_m = (bin_start_m_[bin] + bin_start_m_[bin + 1]) / 2;
  const float width_m = middle_m * kSectorRad;
  for (int sector = step > 0 ? 1 : kSectors - 2; sector >= 0 && sector < kSectors; sector += step) {
    const Front& neighbour = fronts_[sector - step];
    Front& front = fronts_[sector];
    if (neighbour.unseen_m + width_m >= front.unseen_m) continue;
    front = {neighbour.z + neighbour.slope * (middle_m - neighbour.range_m), middle_m,
             neighbour.slope, neighbour.unseen_m + width_m};
    front = Accept(cells_[bin * kSectors + sector], front);
  }
}

// Cells between two rings were filled from the side, where the foot of a wall may have lifted the
// estimate. They are limited to the line between the sector's own accepted cells.
void GroundSurface::FitPatches(int sector, Patches* patches) const {
  constexpr float kMaxBulgeM = 0.1F;
  constexpr float kMaxGapShare = 0.35F;  // Of the range. A longer gap is a shadow.
  for (int bin = 0, last_seen = -1; bin < used_bins_; ++bin) {
    const Front& node = nodes_[bin * kSectors + sector];
    (*patches)[bin] = {node.z - node.slope * node.range_m, node.slope};
    if (node.unseen_m != 0) continue;
    const Front& before = nodes_[std::max(last_seen, 0) * kSectors + sector];
    const float gap_m = node.range_m - before.range_m;
    for (int between = last_seen + 1;
         last_seen >= 0 && between < bin && gap_m < kMaxGapShare * node.range_m; ++between) {
      const float slope = (node.z - before.z) / gap_m;
      const Patch line = {before.z - slope * before.range_m + kMaxBulgeM, slope};
      const Front& filled = nodes_[between * kSectors + sector];
      if (filled.z > line.offset + line.slope * filled.range_m) (*patches)[between] = line;
    }
    last_seen = bin;
  }
}

}  // namespace sightline
