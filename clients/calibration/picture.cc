#include "clients/calibration/picture.h"

#include <array>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "clients/results/canvas.h"
#include "engine/core/vehicle.h"

namespace sightline::calibration {
namespace {

using internal::Canvas;
using internal::Colour;

constexpr int kPanelWidth = 800;
constexpr int kMargin = 16;
constexpr int kCaptionHeight = 30;
constexpr int kTextHeight = 12;
constexpr Colour kPaper = {255, 255, 255};
constexpr Colour kPanel = {245, 245, 245};
constexpr Colour kGridLine = {222, 222, 222};
constexpr Colour kInk = {30, 30, 30};
// Grey for the first sensor, and then Okabe and Ito's colours, which the colour-blind tell apart.
constexpr std::array<Colour, kMaxSensors> kSensorColours = {{{130, 130, 130},
                                                             {213, 94, 0},
                                                             {0, 114, 178},
                                                             {0, 158, 115},
                                                             {204, 121, 167},
                                                             {230, 159, 0},
                                                             {86, 180, 233},
                                                             {0, 0, 0}}};

// A parallel projection of the points within `half_depth_m` of the vehicle's origin.
struct Projection {
  const char* caption;
  Vec3 right;
  Vec3 up;
  double half_depth_m;
  double bottom_m;
  int height;
  int pixels_per_m;
  int grid_m;
};

// From the bottom of the picture up.
constexpr std::array<Projection, 3> kProjections = {
    {{"from the right", {1, 0, 0}, {0, 0, 1}, 4, -2, 240, 32, 1},
     {"from behind", {0, -1, 0}, {0, 0, 1}, 4, -2, 240, 32, 1},
     {"from above", {1, 0, 0}, {0, 1, 0}, 5, -20, 640, 16, 5}}};

void DrawPanel(const Calibration& calibration, Pose SensorCalibration::*mount,
               const Projection& view, int left, int bottom, Canvas* canvas) {
  canvas->FillRectangle(left, bottom, kPanelWidth, view.height, kPanel);
  const int grid = view.grid_m * view.pixels_per_m;
  for (int x = kPanelWidth / 2 % grid; x < kPanelWidth; x += grid)
    canvas->FillRectangle(left + x, bottom, 1, view.height, kGridLine);
  for (int y = 0; y < view.height; y += grid)
    canvas->FillRectangle(left, bottom + y, kPanelWidth, 1, kGridLine);

  const auto plot = [&](const Vec3& point, int size, Colour colour) {
    const Vec2 at_m = {Dot(view.right, point), Dot(view.up, point)};
    const double x = kPanelWidth / 2.0 + view.pixels_per_m * at_m.x - size / 2.0;
    const double y = view.pixels_per_m * (at_m.y - view.bottom_m) - size / 2.0;
    if (Norm(point - at_m.x * view.right - at_m.y * view.up) < view.half_depth_m && x >= 0 &&
        x < kPanelWidth - size && y >= 0 && y < view.height - size)
      canvas->FillRectangle(left + std::lround(x), bottom + std::lround(y), size, size, colour);
  };
  for (size_t i = 0; i < calibration.sensors.size(); ++i) {
    const SensorCalibration& sensor = calibration.sensors[i];
    // The first sensor's points are larger, so that they show under the others.
    for (const Vec3& point : sensor.points)
      plot(sensor.*mount * point, i == 0 ? 2 : 1, kSensorColours[i]);
  }
  for (size_t i = 0; i < calibration.sensors.size(); ++i) {
    plot((calibration.sensors[i].*mount).position, 9, kInk);
    plot((calibration.sensors[i].*mount).position, 7, kSensorColours[i]);
  }
}

}  // namespace

absl::Status WritePicture(const Calibration& calibration, std::span<const std::string> names,
                          const std::filesystem::path& path) {
  int height = kMargin + kCaptionHeight;
  for (const Projection& view : kProjections) height += view.height + kCaptionHeight;
  Canvas canvas(2 * kPanelWidth + 3 * kMargin, height, kPaper);
  int bottom = kMargin;
  for (const Projection& view : kProjections) {
    for (const bool is_given : {true, false}) {
      const int left = is_given ? kMargin : 2 * kMargin + kPanelWidth;
      DrawPanel(calibration, is_given ? &SensorCalibration::given : &SensorCalibration::mount, view,
                left, bottom, &canvas);
      canvas.DrawText(absl::StrCat(is_given ? "given   " : "calibrated   ", view.caption,
                                   "   squares of ", view.grid_m, " m"),
                      {1.0 * left, bottom + view.height + 6.0}, kTextHeight, kInk);
    }
    bottom += view.height + kCaptionHeight;
  }
  double x = kMargin;
  for (size_t i = 0; i < names.size(); ++i)
    x += 2 * kMargin + canvas.DrawText(names[i], {x, bottom + 4.0}, kTextHeight, kSensorColours[i]);
  return canvas.WritePng(path);
}

}  // namespace sightline::calibration
