#ifndef SIGHTLINE_ENGINE_CORE_GEOMETRY_H_
#define SIGHTLINE_ENGINE_CORE_GEOMETRY_H_

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

// Plain geometry for interfaces. It is free of Eigen so that most files compile quickly.

namespace sightline {

inline constexpr double kPi = std::numbers::pi;

constexpr double Radians(double degrees) { return degrees * kPi / 180; }
constexpr double Degrees(double radians) { return radians * 180 / kPi; }

// The same angle within [-pi, pi].
inline double WrapAngle(double angle_rad) { return std::remainder(angle_rad, 2 * kPi); }

struct Vec2 {
  double x = 0;
  double y = 0;
  friend bool operator==(const Vec2&, const Vec2&) = default;
};

constexpr Vec2 operator+(Vec2 a, Vec2 b) { return {a.x + b.x, a.y + b.y}; }
constexpr Vec2 operator-(Vec2 a, Vec2 b) { return {a.x - b.x, a.y - b.y}; }
constexpr Vec2 operator*(double scale, Vec2 a) { return {scale * a.x, scale * a.y}; }
constexpr double Dot(Vec2 a, Vec2 b) { return a.x * b.x + a.y * b.y; }
constexpr double Cross(Vec2 a, Vec2 b) { return a.x * b.y - a.y * b.x; }
constexpr Vec2 LeftOf(Vec2 a) { return {-a.y, a.x}; }
inline double Norm(Vec2 a) { return std::sqrt(Dot(a, a)); }
inline double AngleOf(Vec2 a) { return std::atan2(a.y, a.x); }
inline Vec2 Direction(double angle_rad) { return {std::cos(angle_rad), std::sin(angle_rad)}; }

struct Vec3 {
  double x = 0;
  double y = 0;
  double z = 0;
  constexpr Vec2 xy() const { return {x, y}; }
  friend bool operator==(const Vec3&, const Vec3&) = default;
};

constexpr Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
constexpr Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
constexpr Vec3 operator*(double scale, Vec3 a) { return {scale * a.x, scale * a.y, scale * a.z}; }
constexpr double Dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline double Norm(Vec3 a) { return std::sqrt(Dot(a, a)); }

// A rectangle seen from above. Its length lies along its heading.
struct Box {
  Vec2 centre;
  double heading_rad = 0;
  double length_m = 0;
  double width_m = 0;
};

// Counter-clockwise from the front left.
std::array<Vec2, 4> Corners(const Box& box);

bool Overlap(const Box& a, const Box& b);
bool IsInside(Vec2 point, const Box& box);

// Writes the convex hull of `points`, counter-clockwise and without collinear vertices. Sorts
// `points`.
void ConvexHull(std::vector<Vec2>* points, std::vector<Vec2>* hull);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_GEOMETRY_H_
