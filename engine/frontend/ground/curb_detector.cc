#include "engine/frontend/ground/curb_detector.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "engine/core/scan.h"
#include "engine/core/simd.h"
#include "engine/frontend/ground/facing_steps.h"

namespace sightline {
namespace {

constexpr float kSampleSpacingM = 0.08F;  // Closer samples only add noise.
constexpr float kFitToleranceM = 0.012F;
// The density criterion: a ring with a longer gap than this was interrupted.
constexpr float kMaxGapM = 0.25F;
constexpr int kMaxGapColumns = 3;

// A ring climbs a tyre or a shoe as it does a curb. The difference is that the rings above then
// meet the car or the person.
bool IsUnderSomething(const DeskewedScan& scan, int column, int ring) {
  constexpr float kReachM = 0.8F;
  constexpr float kBodyM = 1.0F;
  const int cell = column * scan.cells_per_column() + ring;
  for (int above = cell + 1; above < cell + scan.rings - ring; ++above) {
    if (scan.point_class[above] == PointClass::kRaised && scan.height_m[above] < kBodyM &&
        std::abs(scan.range_m[above] - scan.range_m[cell]) < kReachM) {
      return true;
    }
  }
  return false;
}

}  // namespace

void CurbDetector::Detect(const DeskewedScan& scan) {
  found_.clear();
  Vectorised([&] { SampleRings(scan); });
  rough_cells_.clear();
  facing_cells_.clear();
  // Where returns were sorted into a range image, a ring is no one laser's and seems rough
  // anywhere.
  if (scan.point_time_s.empty()) {
    rough_ground_.Find(scan, rings_, &rough_cells_);
    FindFacingSteps(scan, options_, &facing_cells_);
  }
  const float step_rad = scan.sweep.resolution_rad();
  for (int ring = 0; ring < scan.rings; ++ring) {
    const std::span<Sample> samples = rings_[ring];
    for (int start = 0, end = 1; start < samples.size(); start = end++) {
      for (float along_m = 0; end < samples.size(); ++end) {
        const Sample& last = samples[end - 1];
        Sample& next = samples[end];
        const int gap = next.column - last.column;
        if (gap > kMaxGapColumns && gap * step_rad * last.range_m > kMaxGapM) break;
        next.along_m = along_m += Hypot(next.x - last.x, next.y - last.y);
      }
      FindCurbs(samples.subspan(start, end - start), ring, scan);
    }
  }
}

// Column by column, which is the order of the scan's memory.
void CurbDetector::SampleRings(const DeskewedScan& scan) {
  if (rings_.size() < scan.rings) rings_.resize(scan.rings);
  for (std::vector<Sample>& ring : rings_) ring.clear();
  const float spacing = kSampleSpacingM / scan.sweep.resolution_rad();
  const float max_range_m = options_.max_range_m;
  std::array<int, Scan::kMaxRings> next_column = {};
  for (int column = 0; column < scan.columns(); ++column) {
    const int first_cell = column * scan.cells_per_column();
    const PointClass* point_class = &scan.point_class[first_cell];
    const uint8_t* on_wall = &scan.on_wall[first_cell];
    const float* range_m = &scan.range_m[first_cell];
    for (int first = 0; first < scan.rings; first += kBatch) {
      const uint64_t due = MaskOf(std::min(kBatch, scan.rings - first), [&](int i) {
        const int ring = first + i;
        const bool is_due = (next_column[ring] <= column) &
                            (point_class[ring] == PointClass::kGround) &
                            (range_m[ring] <= max_range_m) & (on_wall[ring] == 0);
        const float columns_apart = spacing / std::max(range_m[ring], 1.0F) + 0.5F;
        const int next = column + static_cast<int>(columns_apart);
        const int kept = next_column[ring];
        next_column[ring] = is_due ? next : kept;
        return is_due;
      });
      ForEachBit(due, [&](int i) {
        const int cell = first_cell + first + i;
        std::vector<Sample>& samples = rings_[first + i];
        // There is one output stream for each ring, which is more than the hardware prefetcher
        // follows.
        __builtin_prefetch(samples.data() + std::min(samples.size() + 8, samples.capacity()));
        Sample& sample = samples.emplace_back();
        sample.x = scan.x[cell];
        sample.y = scan.y[cell];
        sample.z = scan.z[cell];
        sample.range_m = range_m[first + i];
        sample.column = column;
      });
    }
  }
}

// Iterative end-point fit: a segment splits at its farthest sample until all are within tolerance.
void CurbDetector::FitSegments(std::span<const Sample> run) {
  corners_.assign(1, 0);
  pending_.assign(1, static_cast<int>(run.size()) - 1);
  // Starting from short pieces keeps the cost linear in the length of the ring.
  constexpr int kPieceSamples = 64;
  while (pending_.back() > 3 * kPieceSamples / 2)
    pending_.push_back(pending_.back() - kPieceSamples);
  while (!pending_.empty()) {
    const Sample& first = run[corners_.back()];
    const Sample& last = run[pending_.back()];
    const float slope = (last.z - first.z) / std::max(last.along_m - first.along_m, 1e-3F);
    float worst_m = kFitToleranceM;
    int split = -1;
    for (int i = corners_.back() + 1; i < pending_.back(); ++i) {
      const float error_m = std::abs(run[i].z - first.z - slope * (run[i].along_m - first.along_m));
      split = error_m > worst_m ? i : split;
      worst_m = std::max(error_m, worst_m);
    }
    if (split >= 0) {
      pending_.push_back(split);
      continue;
    }
    // Splitting is greedy, so a corner may turn out to lie on the line through its neighbours.
    if (corners_.size() >= 2) {
      const Sample& before = run[corners_.end()[-2]];
      const float share =
          (first.along_m - before.along_m) / std::max(last.along_m - before.along_m, 1e-3F);
      if (std::abs(before.z + share * (last.z - before.z) - first.z) < kFitToleranceM * 0.75F) {
        corners_.pop_back();
      }
    }
    corners_.push_back(pending_.back());
    pending_.pop_back();
  }
}

void CurbDetector::FindCurbs(std::span<const Sample> run, int ring, const DeskewedScan& scan) {
  if (run.size() < 5) return;
  FitSegments(run);
  for (int i = 1; i + 2 < corners_.size(); ++i) {
    const Sample& before = run[corners_[i - 1]];
    const Sample& start = run[corners_[i]];
    const Sample& end = run[corners_[i + 1]];
    const Sample& after = run[corners_[i + 2]];
    const float step_rad = scan.sweep.resolution_rad();
    if (!(end.z > start.z ? IsCurb(before, start, end, after, step_rad)
                          : IsCurb(after, end, start, before, step_rad))) {
      continue;
    }
    const Sample& middle = run[(corners_[i] + corners_[i + 1]) / 2];
    if (IsUnderSomething(scan, middle.column, ring)) continue;
    // The corners lie on the road and on the pavement; the samples between them are on the face.
    const int inset = corners_[i + 1] - corners_[i] >= 3 ? 1 : 0;
    const Sample& first = run[corners_[i] + inset];
    const Sample& last = run[corners_[i + 1] - inset];
    found_.push_back({{first.x, first.y, last.x, last.y}, ring, first.column, last.column});
  }
}

void CurbDetector::Mark(DeskewedScan* scan) const {
  scan->curbs.clear();
  scan->rough_cells = rough_cells_;
  scan->facing_step_cells = facing_cells_;
  for (const auto& [segment, ring, first_column, last_column] : found_) {
    scan->curbs.push_back(segment);
    for (int column = first_column; column <= last_column; ++column) {
      PointClass& point_class = scan->point_class[column * scan->cells_per_column() + ring];
      if (point_class == PointClass::kGround) point_class = PointClass::kCurb;
    }
  }
}

bool CurbDetector::IsCurb(const Sample& road, const Sample& foot, const Sample& top,
                          const Sample& pavement, float step_rad) const {
  constexpr float kMaxRoadGradient = 0.13F;
  const float aside_m = std::abs(top.column - foot.column) * step_rad * foot.range_m;
  const float road_aside_m = std::abs(foot.column - road.column) * step_rad * foot.range_m;
  // What the road's camber would have gained anyway is no part of the step.
  const float camber = std::max(foot.z - road.z, 0.0F) / std::max(road_aside_m, kSampleSpacingM);
  const float height_m = top.z - foot.z - camber * aside_m;
  if (height_m < options_.min_height_m || height_m > options_.max_height_m) return false;
  if (std::abs(foot.along_m - road.along_m) < options_.min_road_m ||
      std::abs(foot.z - road.z) > kMaxRoadGradient * std::abs(foot.along_m - road.along_m)) {
    return false;
  }
  // Grass makes steps of this height too, but between short and ragged segments.
  constexpr int kMinRoadSamples = 5;
  if (std::abs(&foot - &road) < kMinRoadSamples || std::abs(&pavement - &top) < 2) return false;
  // A curb's face returns every beam that meets it. A jump with no return in between is the edge of
  // a shadow.
  const bool has_face = std::abs(&top - &foot) > 1;
  if (!has_face && std::abs(top.along_m - foot.along_m) > 2 * kMaxGapM) return false;
  // Far away a cambered road bends a ring as much, but it needs metres to the side to gain the
  // height that a curb gains in a step.
  if (height_m < options_.min_gradient * aside_m) return false;
  // The angle by which the ring heads for the sensor, instead of round it.
  const auto inward_rad = [step_rad](const Sample& from, const Sample& to) {
    return FastAtan2(from.range_m - to.range_m,
                     std::abs(to.column - from.column) * step_rad * from.range_m);
  };
  const float face_rad = inward_rad(foot, top);
  return face_rad - std::max(inward_rad(road, foot), 0.0F) > options_.min_angle_rad &&
         face_rad - inward_rad(top, pavement) > options_.min_angle_rad / 2;
}

}  // namespace sightline
