#include "clients/evaluation/state_errors.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/core/check.h"

namespace sightline::eval {
namespace {

Vec2 CornerNearestTo(Vec2 point, const Box& box) {
  return std::ranges::min(Corners(box), {}, [point](Vec2 corner) { return Norm(corner - point); });
}

}  // namespace

double Distribution::Mean() const {
  return std::accumulate(samples.begin(), samples.end(), 0.0) / samples.size();
}

double Distribution::MeanAbsolute() const {
  double sum = 0;
  for (const double sample : samples) sum += std::abs(sample);
  return sum / samples.size();
}

double Distribution::AbsoluteQuantile(double share) const {
  SIGHTLINE_CHECK(!samples.empty());
  std::vector<double> sizes = samples;
  for (double& size : sizes) size = std::abs(size);
  std::ranges::sort(sizes);
  return sizes[std::clamp<size_t>(std::ceil(share * sizes.size()), 1, sizes.size()) - 1];
}

void StateErrors::Add(const TrueObject& truth, const ReportedObject& reported) {
  const Box& box = reported.box;
  const Vec2 corner = CornerNearestTo({0, 0}, truth.box);
  x_m.samples.push_back(box.centre.x - truth.box.centre.x);
  y_m.samples.push_back(box.centre.y - truth.box.centre.y);
  corner_m.samples.push_back(Norm(CornerNearestTo(corner, box) - corner));
  heading_deg.samples.push_back(Degrees(WrapAngle(box.heading_rad - truth.box.heading_rad)));
  velocity_mps.samples.push_back(Norm(reported.velocity_mps - truth.velocity_mps));
  if (reported.length_bounded) length_m.samples.push_back(box.length_m - truth.box.length_m);
  if (reported.width_bounded) width_m.samples.push_back(box.width_m - truth.box.width_m);
}

}  // namespace sightline::eval
