#include "engine/stationary/beam_painter.h"

#include <algorithm>
#include <bit>

namespace sightline {
namespace {

// Steps along a line, and gaps between lines, in cells. At this spacing none is stepped over.
constexpr float kSpacing = 0.7F;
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

}  // namespace

float FirstNeededRange(int column, float step_rad, float cell_size_m) {
  constexpr unsigned kSparsest = 64;
  const int zeros = std::countr_zero(static_cast<unsigned>(column) | kSparsest);
  if ((1U << zeros) == kSparsest) return 0;
  return kSpacing * cell_size_m / (std::abs(step_rad) * static_cast<float>(2 << zeros));
}

// One column on the grid, walked outward once.
class BeamPainter::Line {
 public:
  Line(const GridWindow& window, Vec2 grid_origin, const ColumnPose& pose, float first_m,
       float last_m, Observation* observation)
      : window_(window),
        observation_(observation),
        step_m_(kSpacing * window.cell_size_m),
        x_(grid_origin.x + pose.x / window.cell_size_m),
        y_(grid_origin.y + pose.y / window.cell_size_m),
        dx_(kSpacing * pose.direction_x),
        dy_(kSpacing * pose.direction_y),
        step_(static_cast<int>(first_m / step_m_)) {
    const float to_edge =
        std::min({x_, y_, window.cells_per_side() - x_, window.cells_per_side() - y_});
    end_step_ = static_cast<int>(std::min(last_m / step_m_, (to_edge - 1) / kSpacing));
  }

  float step_m() const { return step_m_; }
  bool done() const { return step_ >= end_step_; }
  bool IsBefore(float range_m) const { return step_ * step_m_ < range_m; }

  void SkipTo(float range_m) {
    step_ = std::max(step_, static_cast<int>(std::min(range_m, kMaxRangeM) / step_m_) + 1);
  }

  // Calls visit(block, cell, step, range_m) for each step up to the range.
  template <typename Visit>
  void WalkTo(float range_m, Visit visit) {
    // Stores of bytes may alias anything, so the loop works on copies.
    const Line line = *this;
    const int end = std::min(end_step_, static_cast<int>(range_m / step_m_) + 1);
    for (int step = line.step_; step < end; ++step) {
      const auto [slot, cell] = line.window_.AddressOf(static_cast<int>(line.x_ + line.dx_ * step),
                                                       static_cast<int>(line.y_ + line.dy_ * step));
      visit(line.observation_->Touch(slot), cell, step, step * line.step_m_);
    }
    step_ = std::max(line.step_, end);
  }

 private:
  GridWindow window_;
  Observation* observation_;
  float step_m_;
  float x_, y_, dx_, dy_;
  int step_;
  int end_step_ = 0;
};

BeamPainter::BeamPainter(const GridOptions& options, float passage_height_m, DropLimits drops)
    : options_(options),
      passage_height_m_(passage_height_m),
      drops_(drops),
      in_shadow_(static_cast<size_t>((kMaxRangeM + 2) / (kSpacing * options.cell_size_m)) + 2) {}

void BeamPainter::Paint(const PlacedScan& scan, const Clusters& clusters, const GridWindow& window,
                        Observation* observation) {
  const Vec2 grid_origin = window.ToGrid(scan.origin().xy());
  for (int column = 0; column < scan.columns(); ++column) {
    const Line line(window, grid_origin, scan.fan.columns[column],
                    FirstNeededRange(column, scan.fan.step_rad, window.cell_size_m),
                    options_.size_m / 2, observation);
    MarkShadows(clusters, column, 1 / line.step_m(), 1);
    PaintLowestBeams(scan, column, line);
    PaintHighestBeams(scan, column, line);
    MarkShadows(clusters, column, 1 / line.step_m(), 0);
  }
}

// Beams pass under a parked car and under a rail, so they free nothing just behind a hit.
void BeamPainter::MarkShadows(const Clusters& clusters, int column, float steps_per_m,
                              uint8_t value) {
  constexpr float kShadowM = 0.9F;
  for (const Volume& volume : clusters.InColumn(column)) {
    if (volume.noise || volume.bottom_m > passage_height_m_ ||
        clusters.clusters[volume.cluster].kept_out_of_grid()) {
      continue;
    }
    const int first = static_cast<int>(std::max(volume.range_m - kHitMarginM, 0.0F) * steps_per_m);
    const int last = static_cast<int>((volume.range_m + kShadowM) * steps_per_m);
    std::fill(&in_shadow_[first], &in_shadow_[last], value);
  }
}

// Ring by ring, each return that is the farthest so far has the lowest beam over the stretch that
// it adds.
void BeamPainter::PaintLowestBeams(const PlacedScan& scan, int column, Line line) const {
  const int first_cell = column * scan.cells_per_column();
  const float* range_m = &scan.range_m[first_cell];
  const float* z = &scan.z[first_cell];
  const float* height_m = &scan.height_m[first_cell];
  const PointClass* point_class = &scan.point_class[first_cell];
  const uint8_t* in_shadow = in_shadow_.data();
  const float sensor_z = scan.fan.columns[column].z;
  const float max_open_m = options_.max_open_beam_height_m;
  const float hidden_from_m = scan.hidden_from_m.empty() ? kMaxRangeM : scan.hidden_from_m[column];

  float reached_m = 0;
  float ground_z = sensor_z + (scan.world_from_vehicle.position.z - scan.origin().z);
  bool follows_ground = false;
  GroundProfile profile(ground_z, drops_);
  for (int ring = 0; ring < scan.rings && !line.done(); ++ring) {
    const float end_m = range_m[ring];
    if (end_m <= reached_m || point_class[ring] == PointClass::kDiscarded) continue;
    const bool ground = point_class[ring] != PointClass::kRaised;
    const float beam_slope = (z[ring] - sensor_z) / end_m;
    const float start_height_m = sensor_z + beam_slope * reached_m - ground_z;
    const float fall_m = ground ? profile.Expected(end_m) - z[ring] : 0;
    if (ground && profile.Add(end_m, z[ring], follows_ground,
                              fall_m > drops_.step_m
                                  ? ClimbAfter(range_m, z, ring, scan.rings, 1 + end_m - reached_m)
                                  : 0)) {
      line.WalkTo(end_m, [&](ObservedBlock& block, int cell, int, float at_m) {
        if (sensor_z + beam_slope * at_m < profile.Expected(at_m)) {
          block.flags[cell] |= ObservedBlock::kDrop;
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
      line.WalkTo(ground ? end_m : end_m - kHitMarginM,
                  [=](ObservedBlock& block, int cell, int step, float at_m) {
                    if (in_shadow[step] != 0) return;
                    const float beam_m = base_m + gradient * at_m;
                    block.flags[cell] |= flags | (beam_m <= max_open_m ? open : 0);
                    KeepMax(255 - ToHeightUnits(beam_m), &block.lowest_beam_inverted[cell]);
                  });
      if (!ground) line.SkipTo(end_m);
    }
    reached_m = end_m;
    ground_z = ground ? z[ring] : z[ring] - height_m[ring];
    follows_ground = ground;
  }
}

// The same from the top ring down, and only where the beam is above the vehicle.
void BeamPainter::PaintHighestBeams(const PlacedScan& scan, int column, Line line) const {
  const int first_cell = column * scan.cells_per_column();
  const float sensor_height_m = scan.origin().z - scan.world_from_vehicle.position.z;
  float reached_m = 0;
  for (int cell = first_cell + scan.rings - 1; cell >= first_cell && !line.done(); --cell) {
    const float end_m = scan.range_m[cell];
    if (end_m <= reached_m || scan.point_class[cell] != PointClass::kRaised) continue;
    reached_m = end_m;
    if (scan.height_m[cell] <= passage_height_m_) continue;
    const float gradient = (scan.height_m[cell] - sensor_height_m) / end_m;
    if (sensor_height_m < passage_height_m_) {
      line.SkipTo((passage_height_m_ - sensor_height_m) / gradient);
    }
    line.WalkTo(end_m - kHitMarginM, [=](ObservedBlock& block, int at, int, float at_m) {
      KeepMax(ToHeightUnits(sensor_height_m + gradient * at_m), &block.highest_beam[at]);
    });
  }
}

}  // namespace sightline
