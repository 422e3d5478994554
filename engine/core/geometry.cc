#include "engine/core/geometry.h"

#include <algorithm>

namespace sightline {
namespace {

// Whether one of the two axes of `a` separates the boxes.
bool Separates(const Box& a, const Box& b) {
  const Vec2 along = Direction(a.heading_rad);
  const Vec2 offset = b.centre - a.centre;
  const double cos_turn = std::abs(std::cos(b.heading_rad - a.heading_rad));
  const double sin_turn = std::abs(std::sin(b.heading_rad - a.heading_rad));
  const double length_m = a.length_m + cos_turn * b.length_m + sin_turn * b.width_m;
  const double width_m = a.width_m + sin_turn * b.length_m + cos_turn * b.width_m;
  return std::abs(Dot(along, offset)) > length_m / 2 ||
         std::abs(Cross(along, offset)) > width_m / 2;
}

}  // namespace

std::array<Vec2, 4> Corners(const Box& box) {
  const Vec2 direction = Direction(box.heading_rad);
  const Vec2 front = box.length_m / 2 * direction;
  const Vec2 left = box.width_m / 2 * LeftOf(direction);
  return {box.centre + front + left, box.centre - front + left, box.centre - front - left,
          box.centre + front - left};
}

bool Overlap(const Box& a, const Box& b) { return !Separates(a, b) && !Separates(b, a); }

bool IsInside(Vec2 point, const Box& box) {
  const Vec2 offset = point - box.centre;
  // Most points are too far away to need the sine and the cosine.
  if (4 * Dot(offset, offset) > box.length_m * box.length_m + box.width_m * box.width_m)
    return false;
  const Vec2 along = Direction(box.heading_rad);
  return 2 * std::abs(Dot(offset, along)) <= box.length_m &&
         2 * std::abs(Cross(along, offset)) <= box.width_m;
}

// Andrew's monotone chain.
void ConvexHull(std::vector<Vec2>* points, std::vector<Vec2>* hull) {
  std::sort(points->begin(), points->end(),
            [](Vec2 a, Vec2 b) { return a.x < b.x || (a.x == b.x && a.y < b.y); });
  points->erase(std::unique(points->begin(), points->end()), points->end());
  if (points->size() < 3) {
    *hull = *points;
    return;
  }
  hull->clear();
  const auto add_chain = [hull](auto first, auto last) {
    const size_t start = hull->size();
    for (; first != last; ++first) {
      while (hull->size() >= start + 2 &&
             Cross(hull->back() - hull->end()[-2], *first - hull->back()) <= 0) {
        hull->pop_back();
      }
      hull->push_back(*first);
    }
    hull->pop_back();  // The other chain starts there.
  };
  add_chain(points->begin(), points->end());
  add_chain(points->rbegin(), points->rend());
}

}  // namespace sightline
