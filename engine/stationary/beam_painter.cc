#include "engine/stationary/beam_painter.h"

#include <algorithm>
#include <bit>

#include "engine/core/scan.h"
#include "engine/stationary/beam_line.h"

namespace sightline {
namespace {

// One column in this many is needed from the sensor on.
constexpr unsigned kSparsest = 64;
// A beam says nothing about the last stretch before what it hits.
constexpr float kHitMarginM = 0.2F;

// A dip or a ditch is this much deeper than a step down.
constexpr float kDeeperM = 0.1F;

// Follows the ground returns of one column outward, and notices where the ground falls away.
class GroundProfile {
 public:
  GroundProfile(float z, DropLimits drops) : drops_(drops), z_(z) {}

  // Where the ground would be at that range if it went on as before, or levelled out after a rise.
  float Expected(float range_m) const { return z_ + std::min(slope_, 0.0F) * (range_m - range_m_); }

  // Takes the next ground return, and tells whether it lies in a drop. `climb_m` is how far the
  // returns that follow rise again: the far side of a ditch does that, a road downhill not.
  bool Add(float range_m, float z, bool follows_ground, float climb_m) {
    constexpr float kMaxWidthM = 2.5F;  // Lower ground that goes on beyond this is a new level.
    constexpr float kSlopeBaselineM = 2;
    const float run_m = range_m - range_m_;
    const float fall_m = Expected(range_m) - z;
    if (drop_start_m_ > 0) {
      if (fall_m > drops_.step_m && range_m < drop_start_m_ + kMaxWidthM) return true;
      drop_start_m_ = 0;
    } else if (follows_ground && fall_m > drops_.step_m &&
               (fall_m > drops_.step_m + kDeeperM + drops_.slope * run_m ||
                (climb_m > 0.6F * fall_m && run_m < drops_.ditch_width_m))) {
      drop_start_m_ = range_m;
      return true;
    }
    slope_ += (z - z_ - slope_ * run_m) / (run_m + kSlopeBaselineM);
    range_m_ = range_m;
    z_ = z;
    return false;
  }

 private:
  DropLimits drops_;
  float range_m_ = 0;
  float z_;
  float slope_ = 0;
  float drop_start_m_ = 0;
};

// How far the returns after `ring` rise again within `reach_m` of it.
float ClimbAfter(const float* range_m, const float* z, int ring, int rings, float reach_m) {
  float climb_m = 0;
  for (int next = ring + 1; next < rings && range_m[next] < range_m[ring] + reach_m; ++next) {
    if (range_m[next] > 0) climb_m = std::max(climb_m, z[next] - z[ring]);
  }
  return climb_m;
}

// The ring from which to follow a column that is needed only from `first_m` on: a ground return
// some way before that, so that the ground's slope is known by then.
int FirstNeededRing(const float* range_m, const PointClass* point_class, int rings, float first_m) {
  constexpr float kRunUpShare = 0.7F;
  constexpr float kMinRunUpM = 3;  // Wider than a ditch, whose floor would pass for the ground.
  const float run_up_m = std::min(kRunUpShare * first_m, first_m - kMinRunUpM);
  int ring = FirstWhere(rings, [=](int i) { return range_m[i] >= run_up_m; });
  if (ring == rings) return rings;
  while (ring > 0 && point_class[--ring] != PointClass::kGround) {
  }
  return ring;
}

// Lists the rings whose returns lie beyond all below them, and returns their number. What is raised
// must do so by the margin, or it would add nothing but a wall's noise.
int FindFarthestSoFar(const float* range_m, const PointClass* point_class, int first_ring,
                      int rings, int16_t* found) {
  int count = 0;
  float reached_m = 0;
  bool follows_raised = false;
  for (int ring = first_ring; ring < rings; ++ring) {
    const bool raised = point_class[ring] == PointClass::kRaised;
    const float end_m = range_m[ring] * (point_class[ring] != PointClass::kDiscarded);
    found[count] = ring;
    count += end_m - kHitMarginM * (raised & follows_raised) > reached_m;
    reached_m = std::max(reached_m, end_m);
    follows_raised = raised;
  }
  return count;
}

// What a BeamLine notes of a stretch: flags for all its cells, and flags for those under a low
// beam.
uint32_t Note(uint8_t flags, uint8_t flags_if_low) { return 1U << 16 | flags_if_low << 8 | flags; }

}  // namespace

float FirstNeededRange(int column, float step_rad, float cell_size_m) {
  const int zeros = std::countr_zero(static_cast<unsigned>(column) | kSparsest);
  if ((1U << zeros) == kSparsest) return 0;
  return BeamLine::kSpacing * cell_size_m / (std::abs(step_rad) * static_cast<float>(2 << zeros));
}

BeamPainter::BeamPainter(const GridOptions& options, float passage_height_m, DropLimits drops)
    : options_(options), passage_height_m_(passage_height_m), drops_(drops) {}

template <typename Paint>
void BeamPainter::ForEachLine(const PlacedScan& scan, const GridWindow& window, int sparseness,
                              int phase, Paint paint) const {
  Vectorised([&] {
    BeamLine line(window, window.ToGrid(scan.origin().xy()), options_.size_m / 2);
    for (int column = 0; column < scan.columns(); ++column) {
      const float first_m =
          FirstNeededRange(column + phase, scan.fan.step_rad, sparseness * window.cell_size_m);
      line.Start(scan.fan.columns[column], first_m);
      if (line.done()) continue;
      paint(column, first_m, line);
    }
  });
}

void BeamPainter::PaintLowest(const PlacedScan& scan, const Clusters& clusters,
                              const GridWindow& window, Observation* observation) const {
  const float max_open_m = options_.max_open_beam_height_m;
  const auto resolve = [=](float height_m, uint32_t note) {
    const uint32_t flags = (note | (height_m <= max_open_m ? note >> 8 : 0)) & 0xFF;
    return (255 - ToHeightUnits(height_m)) << 8 | flags;
  };
  ForEachLine(scan, window, 1, 0, [&](int column, float first_m, BeamLine& line) {
    FollowLowestBeams(scan, column, first_m, line, observation);
    EraseShadows(clusters, column, line);
    line.Finish(resolve, [canvas = observation->canvas()](CellAddress address, uint32_t value) {
      ObservedBlock& block = canvas.Touch(address.slot);
      block.flags[address.cell] |= value;
      KeepMax(value >> 8, &block.lowest_beam_inverted[address.cell]);
    });
  });
}

void BeamPainter::PaintHighest(const PlacedScan& scan, uint64_t scan_number,
                               const GridWindow& window, Observation* observation) const {
  // Headroom is gathered over many scans, so half the columns do, if they take turns.
  ForEachLine(
      scan, window, 2, scan_number % kSparsest, [&](int column, float first_m, BeamLine& line) {
        FollowHighestBeams(scan, column, first_m, line);
        line.Finish([](float height_m, uint32_t) { return ToHeightUnits(height_m); },
                    [canvas = observation->canvas()](CellAddress address, uint32_t height) {
                      KeepMax(height, &canvas.Touch(address.slot).highest_beam[address.cell]);
                    });
      });
}

// Beams pass under a parked car and under a rail, so they free nothing just behind a hit.
void BeamPainter::EraseShadows(const Clusters& clusters, int column, BeamLine& line) const {
  constexpr float kShadowM = 0.9F;
  if (line.empty()) return;
  for (const Volume& volume : clusters.InColumn(column)) {
    if (volume.noise || volume.bottom_m > passage_height_m_ ||
        clusters.clusters[volume.cluster].kept_out_of_grid()) {
      continue;
    }
    line.Erase(std::max(volume.range_m - kHitMarginM, 0.0F), volume.range_m + kShadowM);
  }
}

// Ring by ring, each return that is the farthest so far has the lowest beam over the stretch that
// it adds.
void BeamPainter::FollowLowestBeams(const PlacedScan& scan, int column, float first_m,
                                    BeamLine& line, Observation* observation) const {
  const int first_cell = column * scan.cells_per_column();
  const float* range_m = &scan.range_m[first_cell];
  const float* z = &scan.z[first_cell];
  const float* height_m = &scan.height_m[first_cell];
  const PointClass* point_class = &scan.point_class[first_cell];

  const float sensor_z = scan.fan.columns[column].z;
  const float hidden_from_m = scan.hidden_from_m.empty() ? kMaxRangeM : scan.hidden_from_m[column];

  float reached_m = 0;
  float ground_z = sensor_z + (scan.world_from_vehicle.position.z - scan.origin().z);
  bool follows_ground = false;
  GroundProfile profile(ground_z, drops_);
  std::array<int16_t, Scan::kMaxRings> rings;
  const int count = FindFarthestSoFar(range_m, point_class,
                                      FirstNeededRing(range_m, point_class, scan.rings, first_m),
                                      scan.rings, rings.data());
  for (const int ring : std::span(rings.data(), count)) {
    if (line.done()) break;
    const float end_m = range_m[ring];
    const bool ground = point_class[ring] != PointClass::kRaised;
    const float beam_slope = (z[ring] - sensor_z) / end_m;
    const float start_height_m = sensor_z + beam_slope * reached_m - ground_z;
    const float fall_m = ground ? profile.Expected(end_m) - z[ring] : 0;
    if (ground && profile.Add(end_m, z[ring], follows_ground,
                              fall_m > drops_.step_m
                                  ? ClimbAfter(range_m, z, ring, scan.rings, 1 + end_m - reached_m)
                                  : 0)) {
      line.WalkTo(end_m, [&](CellAddress address, float at_m) {
        if (sensor_z + beam_slope * at_m < profile.Expected(at_m)) {
          observation->Touch(address.slot).flags[address.cell] |= ObservedBlock::kDrop;
        }
      });
    } else if (follows_ground &&
               (fall_m > drops_.step_m + kDeeperM + 0.025F * (end_m - reached_m) ||
                end_m - reached_m > drops_.max_gap_m)) {
      line.SkipTo(end_m);  // Behind a crest the ground may be anywhere below the beam.
    } else if (line.IsBefore(end_m)) {
      const float end_height_m = ground ? 0 : height_m[ring];
      const float gradient = (end_height_m - start_height_m) / (end_m - reached_m);
      const float base_m = start_height_m - gradient * reached_m;
      // Around the vehicle no beam is low. It is open as far as the first one finds ground.
      const bool near_field = reached_m == 0 && ground && end_m < -6 * ground_z;
      const bool seen = ground && follows_ground && start_height_m <= options_.max_hidden_height_m;
      const bool hidden = reached_m >= hidden_from_m || point_class[ring] == PointClass::kHidden;
      const uint8_t open = hidden ? ObservedBlock::kHidden : ObservedBlock::kOpen;
      const uint8_t flags = seen ? open | ObservedBlock::kGroundSeen : near_field ? open : 0;
      line.Cover(ground ? end_m : end_m - kHitMarginM, base_m, gradient, Note(flags, open));
      if (!ground) line.SkipTo(end_m);
    }
    reached_m = end_m;
    ground_z = ground ? z[ring] : z[ring] - height_m[ring];
    follows_ground = ground;
  }
}

// The same from the top ring down, and only where the beam is above the vehicle.
void BeamPainter::FollowHighestBeams(const PlacedScan& scan, int column, float first_m,
                                     BeamLine& line) const {
  const int first_cell = column * scan.cells_per_column();
  const float sensor_height_m = scan.origin().z - scan.world_from_vehicle.position.z;
  const auto matters = [=, passage_m = passage_height_m_, height_m = &scan.height_m[first_cell],
                        range_m = &scan.range_m[first_cell]](int ring) {
    return (height_m[ring] > passage_m) & (range_m[ring] > first_m);
  };
  const int lowest = first_cell + FirstWhere(scan.rings, matters);
  float reached_m = 0;
  for (int cell = first_cell + scan.rings - 1; cell >= lowest && !line.done(); --cell) {
    const float end_m = scan.range_m[cell];
    if (end_m <= reached_m || scan.point_class[cell] != PointClass::kRaised) continue;
    reached_m = end_m;
    if (scan.height_m[cell] <= passage_height_m_) continue;
    const float gradient = (scan.height_m[cell] - sensor_height_m) / end_m;
    if (sensor_height_m < passage_height_m_) {
      line.SkipTo((passage_height_m_ - sensor_height_m) / gradient);
    }
    line.Cover(end_m - kHitMarginM, sensor_height_m, gradient, Note(0, 0));
  }
}

}  // namespace sightline
