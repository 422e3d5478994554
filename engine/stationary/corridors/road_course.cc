#include "engine/stationary/corridors/road_course.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "engine/core/simd.h"
#include "engine/stationary/grid/fusion.h"

namespace sightline {
namespace {

constexpr float kBehindM = 15;
constexpr float kFirstArcM = 18;
constexpr float kLookAheadM = 26;  // Longer than a side street is wide.
constexpr float kStretchM = 4;     // The length of each arc after the first.
constexpr float kMaxCurvature = 0.08F;

// Every second cell of an obstacle is enough.
constexpr LayerCells kChequerboard = [] {
  LayerCells cells;
  for (int cell = 0; cell < kBlockCells; ++cell) cells[cell] = (cell + cell / kBlockSide) % 2;
  return cells;
}();

// Tries arcs on a lattice around `centre`, and returns the one that scores highest.
template <typename Arc, typename Score>
Arc Search(Arc centre, Arc step, int turns, int curvatures, Score score) {
  Arc best = centre;
  float best_score = score(centre);
  for (int turn = -turns; turn <= turns; ++turn) {
    for (int bend = -curvatures; bend <= curvatures; ++bend) {
      const Arc arc = {centre.turn_rad + turn * step.turn_rad,
                       centre.curvature + bend * step.curvature};
      if ((turn == 0 && bend == 0) || std::abs(arc.curvature) > kMaxCurvature) continue;
      if (const float value = score(arc); value > best_score) {
        best = arc;
        best_score = value;
      }
    }
  }
  return best;
}

PathPose Advance(const PathPose& pose, double curvature, double length_m) {
  const double heading_rad = AngleOf(pose.direction);
  return {pose.position + length_m * Direction(heading_rad + curvature * length_m / 2),
          Direction(heading_rad + curvature * length_m)};
}

// Whether the first `length_m` of a course stay off curbs, obstacles, drops and verges.
bool IsOpen(const BlockGrid& grid, const Course& course, double length_m) {
  constexpr int kSamplesPerM = 8;
  int rough = 0;
  for (int i = 0; i < length_m && i + 1 < course.points.size(); ++i) {
    for (int sample = 0; sample < kSamplesPerM; ++sample) {
      const Vec2 at =
          grid.window().ToGrid(course.points[i] + 1.0 * sample / kSamplesPerM *
                                                      (course.points[i + 1] - course.points[i]));
      const auto has = [&](Layer layer) {
        return ToTristate(grid.At(layer, at.x, at.y)) == Tristate::kPresent;
      };
      rough += has(Layer::kRoughness) ? 1 : 0;
      if (has(Layer::kOccupancy) || has(Layer::kCurb) || has(Layer::kDrop) || rough > kSamplesPerM)
        return false;
    }
  }
  return true;
}

}  // namespace

void RoadCourse::Features::MakeRoom(int features) {
  if (features <= x.size()) return;
  for (auto* attribute : {&x, &y, &weight}) attribute->resize(features);
  first_bin.resize(features);
}

void RoadCourse::Estimate(const CourseClues& clues, double length_m, Course* course) {
  constexpr float kClearSupport = 0.55F;  // More than one unbroken line gives.
  constexpr double kMinOpenM = 30;

  Vectorised([&] { Collect(clues.grid, clues.vehicle, length_m); });
  const Arc first_arc = FitFirstArc(
      {{0, 0}, {1, 0}}, std::clamp<float>(clues.driven_curvature, -kMaxCurvature, kMaxCurvature));
  const float line_support = Trace(clues.vehicle, first_arc, nullptr, length_m, course);
  const std::optional<Leader> leader = Leader::Find(clues.ways, course->points);

  if (!leader) return;
  const bool lane_is_clear = line_support >= kClearSupport &&
                             IsOpen(clues.grid, *course, std::max(leader->ahead_m(), kMinOpenM));
  if (!lane_is_clear) Trace(clues.vehicle, first_arc, &*leader, length_m, course);
}

float RoadCourse::Trace(const PathPose& vehicle, Arc first_arc, const Leader* leader,
                        double length_m, Course* course) {
  constexpr float kHalfSupportFit = 16;  // About that of one line that is seen without gaps.
  const auto turn_to_world = [&](Vec2 vector) {
    return vector.x * vehicle.direction + vector.y * LeftOf(vehicle.direction);
  };
  PathPose pose = {{0, 0}, {1, 0}};
  Arc arc = first_arc;
  course->points.assign(1, vehicle.position);
  course->support = 0;
  float line_support = 0;
  seen_ = {};
  Select(pose, -kBehindM, kFirstArcM, kFirstArcM);
  Accumulate(arc, kBinM, &seen_);
  while (course->points.size() <= length_m + 1) {
    const bool is_first = course->points.size() == 1;
    const std::optional<double> steering =
        leader != nullptr ? leader->Steer({course->points.back(), turn_to_world(pose.direction)})
                          : std::nullopt;
    UpdateFit();
    if (steering) {
      arc = {0, static_cast<float>(*steering)};
    } else if (!is_first) {
      leader = nullptr;
      Select(pose, 0, kLookAheadM, kLookAheadM / 4);
      arc = FitNextArc(arc.curvature);
    }
    Select(pose, 0, kStretchM, kLookAheadM);
    if (course->points.size() < kJudgedCourseM) {
      const auto support_of = [](float fit) { return fit / (fit + kHalfSupportFit); };
      constexpr float kShare = kStretchM / kJudgedCourseM;
      course->support += kShare * (steering ? 1 : support_of(Fit(arc)));
      line_support += kShare * support_of(Fit(arc, kLineKinds));
    }
    if (!is_first) Accumulate(arc, kBinM, &seen_);
    pose.direction = Direction(AngleOf(pose.direction) + arc.turn_rad);
    for (int metre = 0; metre < kStretchM; ++metre) {
      pose = Advance(pose, arc.curvature, 1);
      course->points.push_back(vehicle.position + turn_to_world(pose.position));
    }
  }
  course->support = std::min(course->support, 1.0F);
  return line_support;
}

void RoadCourse::Collect(const BlockGrid& grid, const PathPose& vehicle, double length_m) {
  // Hedges and parked cars fill many cells and follow the road only roughly.
  constexpr float kObstacleWeight = 0.6F;
  const GridWindow& window = grid.window();
  const double block_m = kBlockSide * window.cell_size_m;
  const float weight = window.cell_size_m / kBinM;
  const float step_x = window.cell_size_m * vehicle.direction.x;
  const float step_y = window.cell_size_m * vehicle.direction.y;
  int count = 0;
  for (int slot = 0; slot < window.slots(); ++slot) {
    const GridBlock* block = grid.Find(slot);
    if (block == nullptr) continue;
    const Vec2 corner = block_m * Vec2{1.0 * block->key.x, 1.0 * block->key.y} - vehicle.position;
    const Vec2 middle = corner + block_m / 2 * Vec2{1, 1};
    const double ahead_m = Dot(middle, vehicle.direction);
    if (ahead_m < -kBehindM - block_m || Norm(middle) > length_m + block_m ||
        std::abs(Cross(middle, vehicle.direction)) >
            kBins * kBinM / 2 + block_m + std::max(ahead_m, 0.0)) {
      continue;
    }
    const LayerCells& fused = (*block)[Layer::kFused];
    const auto is_feature = [&](int cell) {
      const uint8_t kind = fused[cell] - static_cast<int>(CellClass::kMarking);
      const bool left_out =
          (fused[cell] == static_cast<uint8_t>(CellClass::kObstacle)) & kChequerboard[cell];
      return AndNot(kind < kKinds, left_out);
    };
    all_.MakeRoom(count + kBlockCells);
    const Vec2 first_cell = corner + window.cell_size_m * Vec2{0.5, 0.5};
    const float first_x = Dot(vehicle.direction, first_cell);
    const float first_y = Cross(vehicle.direction, first_cell);
    // first_bin serves as scratch memory here: it first gets each feature's cell and class, which
    // the vector loop below replaces by the bin.
    int* const cells = &all_.first_bin[count];
    int found = 0;
    ForEachWhere(kBlockCells, is_feature,
                 [&](int cell) { cells[found++] = cell << 8 | fused[cell]; });
    ForBatch(found, [&](int i) {
      const auto cell_class = static_cast<CellClass>(cells[i] & 0xFF);
      const int x = (cells[i] >> 8) & (kBlockSide - 1);
      const int y = cells[i] >> (8 + kBlockShift);
      all_.x[count + i] = first_x + x * step_x + y * step_y;
      all_.y[count + i] = first_y + y * step_x - x * step_y;
      all_.weight[count + i] =
          cell_class == CellClass::kObstacle ? kObstacleWeight * weight : weight;
      cells[i] = (static_cast<int>(cell_class) - static_cast<int>(CellClass::kMarking)) * kBins;
    });
    count += found;
  }
  all_.count = count;
}

void RoadCourse::Select(const PathPose& pose, float from_m, float to_m, float fade_m) {
  const float origin_x = pose.position.x;
  const float origin_y = pose.position.y;
  const float cos_heading = pose.direction.x;
  const float sin_heading = pose.direction.y;
  const auto place = [=](float x, float y) {
    return std::pair((x - origin_x) * cos_heading + (y - origin_y) * sin_heading,
                     (y - origin_y) * cos_heading - (x - origin_x) * sin_heading);
  };
  const auto is_nearby = [=, all_x = all_.x.data(), all_y = all_.y.data()](int i) {
    const auto [x, y] = place(all_x[i], all_y[i]);
    return (x >= from_m) & (x < to_m) & (std::abs(y) <= kBins * kBinM / 2);
  };
  nearby_.MakeRoom(all_.count + kBatch);
  Vectorised([&] {
    int count = 0;
    for (int first = 0; first < all_.count; first += kBatch) {
      const uint64_t mask =
          MaskOf(std::min(kBatch, all_.count - first), [=](int i) { return is_nearby(first + i); });
      if (mask == 0) continue;
      for (auto attribute : {&Features::x, &Features::y, &Features::weight})
        Pack(mask, &(all_.*attribute)[first], &(nearby_.*attribute)[count]);
      Pack(mask, &all_.first_bin[first], &nearby_.first_bin[count]);
      count += std::popcount(mask);
    }
    nearby_.count = count;
    ForBatch(count, [&](int i) {
      const auto [x, y] = place(nearby_.x[i], nearby_.y[i]);
      nearby_.x[i] = x;
      nearby_.y[i] = y;
      // What is far along or far aside says less about this stretch.
      nearby_.weight[i] /= (1 + Square(x / fade_m)) * (1 + Square(y / 8));
    });
  });
}

// Systematic resampling: light features are dropped in proportion to their weight, and those that
// stay take over that weight.
void RoadCourse::Thin(int budget) {
  if (nearby_.count <= budget) return;
  const float quantum = SumOf(nearby_.count, [&](int i) { return nearby_.weight[i]; }) / budget;
  int count = 0;
  float total = 0;
  for (int i = 0, quanta = 0; i < nearby_.count; ++i) {
    const float weight = nearby_.weight[i];
    total += weight;
    const int before = std::exchange(quanta, static_cast<int>(total * (1 / quantum)));
    nearby_.x[count] = nearby_.x[i];
    nearby_.y[count] = nearby_.y[i];
    nearby_.first_bin[count] = nearby_.first_bin[i];
    nearby_.weight[count] = std::max(weight, quantum);
    count += quanta > before ? 1 : 0;
  }
  nearby_.count = count;
}

// With u = y - k (x^2 + y^2) / 2, the distance to the left of an arc of curvature k is
// 2 u / (1 + sqrt(1 - 2 k u)).
void RoadCourse::Project(Arc arc, float bin_m) {
  const float cos_turn = std::cos(arc.turn_rad);
  const float sin_turn = std::sin(arc.turn_rad);
  bins_.resize(nearby_.count);
  upper_shares_.resize(nearby_.count);
  Vectorised([=, count = nearby_.count, xs = nearby_.x.data(), ys = nearby_.y.data(),
              first_bins = nearby_.first_bin.data(), bins = bins_.data(),
              upper_shares = upper_shares_.data()] {
#pragma GCC ivdep
    for (int i = 0; i < count; ++i) {
      const float u =
          ys[i] * cos_turn - xs[i] * sin_turn - arc.curvature / 2 * (xs[i] * xs[i] + ys[i] * ys[i]);
      const float offset = 2 / bin_m * u / (1 + std::sqrt(std::abs(1 - 2 * arc.curvature * u)));
      const float place = std::min(std::max(offset + kBins / 2.0F, 0.0F), kBins - 1.01F);
      const int bin = static_cast<int>(place);
      bins[i] = first_bins[i] + bin;
      upper_shares[i] = place - bin;
    }
  });
}

void RoadCourse::Accumulate(Arc arc, float bin_m, Histogram* histogram) {
  Project(arc, bin_m);
  // Neighbouring features mostly share a bin. Alternating between two sums keeps each addition from
  // waiting for the one before.
  constexpr int kSums = 2;
  struct Sum {
    float lower;
    float upper;
  };
  Vectorised([&] {
    std::array<std::array<Sum, kKinds * kBins>, kSums> sums = {};
    for (size_t i = 0; i < bins_.size(); ++i) {
      const float upper = upper_shares_[i] * nearby_.weight[i];
      Sum& sum = sums[i % kSums][bins_[i]];
      sum = {sum.lower + (nearby_.weight[i] - upper), sum.upper + upper};
    }
    for (const auto& part : sums) {
      for (int bin = 1; bin < part.size(); ++bin)
        (*histogram)[bin] += part[bin].lower + part[bin - 1].upper;
    }
  });
  // The outermost bins hold everything that lies beyond them.
  for (int kind = 0; kind < kKinds; ++kind) {
    for (const int bin : {0, kBins - 2, kBins - 1}) (*histogram)[kind * kBins + bin] = 0;
  }
}

RoadCourse::Arc RoadCourse::FitFirstArc(const PathPose& pose, float driven_curvature) {
  // Enough for the coarse search. In the finer ones, a sample would make the course unsteady.
  constexpr int kCoarseFeatures = 384;
  float bin_m = 0;
  const auto sharpness = [this, &bin_m, driven_curvature](Arc arc) {
    Histogram histogram = {};
    Accumulate(arc, bin_m, &histogram);
    const float sum = 1 + SumOf(histogram.size() - 1, [&](int bin) {
                        return Square(histogram[bin] + histogram[bin + 1]);
                      });
    // The vehicle mostly drives along the road, so the road bends much as its way does. That keeps
    // the course from turning with the curb of a bus bay.
    return sum /
           (1 + Square(arc.turn_rad / 0.15F) + Square((arc.curvature - driven_curvature) / 0.02F));
  };
  Arc step = {0.08F, 0.014F};
  bin_m = 3 * kBinM;
  Select(pose, -kBehindM, kFirstArcM, kFirstArcM);
  Thin(kCoarseFeatures);
  Arc arc = Search(Arc{0, driven_curvature}, step, 3, 4, sharpness);
  Select(pose, -kBehindM, kFirstArcM, kFirstArcM);
  for (int pass = 0; pass < 5; ++pass) {
    step = {step.turn_rad / 2, step.curvature / 2};
    bin_m = std::max(bin_m - kBinM, kBinM);
    arc = Search(arc, step, 1, 1, sharpness);
  }
  return arc;
}

void RoadCourse::UpdateFit() {
  constexpr int kBlur = 3;
  constexpr float kFullLine = 20;  // The weight of some 5 m of line.
  for (int bin = kBlur; bin < fit_.size() - kBlur; ++bin) {
    float sum = 0;
    for (int i = -kBlur; i <= kBlur; ++i) sum += seen_[bin + i] / (1 + i * i);
    fit_[bin] = sum / (sum + kFullLine);
  }
}

float RoadCourse::Fit(Arc arc, int kinds) {
  Project(arc, kBinM);
  return SumOf(bins_.size(), [&](int i) {
    const float* pair = &fit_[bins_[i]];
    const float weight = bins_[i] < kinds * kBins ? nearby_.weight[i] : 0;
    return weight * (pair[0] + upper_shares_[i] * (pair[1] - pair[0]));
  });
}

RoadCourse::Arc RoadCourse::FitNextArc(float curvature) {
  // Where nothing fits, the bend of the last stretch eases off.
  const Arc expected = {0, 0.9F * curvature};
  const auto score = [&](Arc arc) {
    const float sum = 1 + Fit(arc);
    // The prior on curvature is weak, so that a wrong bend is given up once the far side of a gap
    // comes into view.
    return sum / (1 + Square(arc.turn_rad / 0.25F) +
                  Square((arc.curvature - expected.curvature) / 0.07F));
  };
  Arc arc = Search(expected, {0, 0.005F}, 0, 6, score);
  arc = Search(arc, {0.025F, 0.004F}, 1, 1, score);
  return Search(arc, {0.01F, 0.0015F}, 1, 1, score);
}

}  // namespace sightline
