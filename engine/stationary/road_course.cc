#include "engine/stationary/road_course.h"

#include <algorithm>
#include <tuple>

#include "engine/core/simd.h"

namespace sightline {
namespace {

constexpr float kBehindM = 15;
constexpr float kFirstArcM = 18;
constexpr float kLookAheadM = 26;  // Longer than a side street is wide.
constexpr float kStretchM = 4;
constexpr float kMaxCurvature = 0.08F;

// Every second cell of an obstacle is enough.
constexpr LayerCells kChequerboard = [] {
  LayerCells cells;
  for (int cell = 0; cell < kBlockCells; ++cell) cells[cell] = (cell + cell / kBlockSide) % 2;
  return cells;
}();

// Tries arcs on a lattice around `best`, and keeps the one that scores highest.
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

}  // namespace

void RoadCourse::Features::Resize(int count) {
  for (auto* attribute : {&x, &y, &weight}) attribute->resize(count);
  first_bin.resize(count);
}

void RoadCourse::Features::Add(float feature_x, float feature_y, float feature_weight,
                               int feature_first_bin) {
  x.push_back(feature_x);
  y.push_back(feature_y);
  weight.push_back(feature_weight);
  first_bin.push_back(feature_first_bin);
}

std::span<const Vec2> RoadCourse::Estimate(const BlockGrid& grid, const PathPose& vehicle,
                                           double length_m) {
  Vectorised([&] { Collect(grid, vehicle, length_m); });
  PathPose pose = {{0, 0}, {1, 0}};
  Select(pose, -kBehindM, kFirstArcM, kFirstArcM);
  Arc arc = FitFirstArc();
  seen_ = {};
  Accumulate(arc, kBinM, &seen_);

  course_.assign(1, vehicle.position);
  while (course_.size() <= length_m + 1) {
    if (course_.size() > 1) {
      Select(pose, 0, kLookAheadM, kLookAheadM / 4);
      arc = FitNextArc(arc.curvature);
      Select(pose, 0, kStretchM, kLookAheadM);
      Accumulate(arc, kBinM, &seen_);
    }
    pose.direction = Direction(AngleOf(pose.direction) + arc.turn_rad);
    for (int metre = 0; metre < kStretchM; ++metre) {
      pose = Advance(pose, arc.curvature, 1);
      course_.push_back(vehicle.position + pose.position.x * vehicle.direction +
                        pose.position.y * LeftOf(vehicle.direction));
    }
  }
  return course_;
}

void RoadCourse::Collect(const BlockGrid& grid, const PathPose& vehicle, double length_m) {
  // Hedges and parked cars fill many cells and follow the road only roughly.
  constexpr float kObstacleWeight = 0.6F;
  const GridWindow& window = grid.window();
  const double block_m = kBlockSide * window.cell_size_m;
  const float weight = window.cell_size_m / kBinM;
  all_.Resize(0);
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
      return (kind < kKinds) > left_out;
    };
    ForEachWhere(kBlockCells, is_feature, [&](int cell) {
      const int kind = fused[cell] - static_cast<int>(CellClass::kMarking);
      const int x = cell % kBlockSide;
      const int y = cell / kBlockSide;
      const bool obstacle = fused[cell] == static_cast<uint8_t>(CellClass::kObstacle);
      const Vec2 offset = corner + window.cell_size_m * Vec2{x + 0.5, y + 0.5};
      all_.Add(Dot(vehicle.direction, offset), Cross(vehicle.direction, offset),
               obstacle ? kObstacleWeight * weight : weight, kind * kBins);
    });
  }
}

void RoadCourse::Select(const PathPose& pose, float from_m, float to_m, float fade_m) {
  const float origin_x = pose.position.x;
  const float origin_y = pose.position.y;
  const float cos_heading = pose.direction.x;
  const float sin_heading = pose.direction.y;
  const auto place = [=, all_x = all_.x.data(), all_y = all_.y.data()](int i) {
    return std::pair((all_x[i] - origin_x) * cos_heading + (all_y[i] - origin_y) * sin_heading,
                     (all_y[i] - origin_y) * cos_heading - (all_x[i] - origin_x) * sin_heading);
  };
  const auto is_nearby = [=](int i) {
    const auto [x, y] = place(i);
    return (x >= from_m) & (x < to_m) & (std::abs(y) <= kBins * kBinM / 2);
  };
  nearby_.Resize(all_.size());
  Vectorised([&] {
    int count = 0;
    ForEachWhere(all_.size(), is_nearby, [&](int i) {
      std::tie(nearby_.x[count], nearby_.y[count]) = place(i);
      nearby_.weight[count] = all_.weight[i];
      nearby_.first_bin[count++] = all_.first_bin[i];
    });
    nearby_.Resize(count);
    // What is far along or far aside says less about this stretch.
    for (int i = 0; i < count; ++i) {
      nearby_.weight[i] /= (1 + Square(nearby_.x[i] / fade_m)) * (1 + Square(nearby_.y[i] / 8));
    }
  });
}

// With u = y - k (x^2 + y^2) / 2, the distance to the left of an arc of curvature k is
// 2 u / (1 + sqrt(1 - 2 k u)).
void RoadCourse::Project(Arc arc, float bin_m) {
  const float cos_turn = std::cos(arc.turn_rad);
  const float sin_turn = std::sin(arc.turn_rad);
  bins_.resize(nearby_.size());
  upper_shares_.resize(nearby_.size());
  Vectorised([=, count = nearby_.size(), xs = nearby_.x.data(), ys = nearby_.y.data(),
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

void RoadCourse::Accumulate(Arc arc, float bin_m, Profile* profile) {
  Project(arc, bin_m);
  // Neighbouring features mostly share a bin, and would each wait for the sum before theirs.
  constexpr int kSums = 4;
  struct Sum {
    float lower;
    float upper;
  };
  std::array<std::array<Sum, kSums>, kKinds* kBins> sums = {};
  for (size_t i = 0; i < bins_.size(); ++i) {
    const float upper = upper_shares_[i] * nearby_.weight[i];
    Sum& sum = sums[bins_[i]][i % kSums];
    sum = {sum.lower + (nearby_.weight[i] - upper), sum.upper + upper};
  }
  for (int bin = 1; bin < sums.size(); ++bin) {
    for (int i = 0; i < kSums; ++i) (*profile)[bin] += sums[bin][i].lower + sums[bin - 1][i].upper;
  }
  // The outermost bins hold everything that lies beyond them.
  for (int kind = 0; kind < kKinds; ++kind) {
    for (const int bin : {0, kBins - 2, kBins - 1}) (*profile)[kind * kBins + bin] = 0;
  }
}

RoadCourse::Arc RoadCourse::FitFirstArc() {
  float bin_m = 0;
  const auto sharpness = [this, &bin_m](Arc arc) {
    Profile profile = {};
    Accumulate(arc, bin_m, &profile);
    float sum = 1;
    for (int bin = 1; bin < profile.size(); ++bin) sum += Square(profile[bin - 1] + profile[bin]);
    // The vehicle mostly drives along the road, and roads are mostly straight.
    return sum / (1 + Square(arc.turn_rad / 0.5F) + Square(arc.curvature / 0.15F));
  };
  Arc step = {0.08F, 0.014F};
  bin_m = 3 * kBinM;
  Arc arc = Search(Arc{}, step, 3, 4, sharpness);
  for (int pass = 0; pass < 5; ++pass) {
    step = {step.turn_rad / 2, step.curvature / 2};
    bin_m = std::max(bin_m - kBinM, kBinM);
    arc = Search(arc, step, 1, 1, sharpness);
  }
  return arc;
}

RoadCourse::Arc RoadCourse::FitNextArc(float curvature) {
  constexpr int kBlur = 3;
  constexpr float kFullLine = 20;  // The weight of some 5 m of line.
  Profile fit = {};
  for (int bin = kBlur; bin < fit.size() - kBlur; ++bin) {
    float sum = 0;
    for (int i = -kBlur; i <= kBlur; ++i) sum += seen_[bin + i] / (1 + i * i);
    fit[bin] = sum / (sum + kFullLine);
  }
  // Where nothing fits, the bend of the last stretch eases off.
  const Arc expected = {0, 0.9F * curvature};
  const auto score = [&](Arc arc) {
    Project(arc, kBinM);
    float sum = 1;
    for (int i = 0; i < bins_.size(); ++i) {
      const float* pair = &fit[bins_[i]];
      sum += nearby_.weight[i] * (pair[0] + upper_shares_[i] * (pair[1] - pair[0]));
    }
    return sum / (1 + Square(arc.turn_rad / 0.25F) +
                  Square((arc.curvature - expected.curvature) / 0.07F));
  };
  Arc arc = Search(expected, {0, 0.005F}, 0, 6, score);
  arc = Search(arc, {0.025F, 0.004F}, 1, 1, score);
  return Search(arc, {0.01F, 0.0015F}, 1, 1, score);
}

}  // namespace sightline
