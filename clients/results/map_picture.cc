#include "clients/results/map_picture.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

namespace sightline::internal {
namespace {

// The hues follow Okabe and Ito's palette for colour-blind readers, and differ in lightness too.
constexpr std::array<Colour, 9> kShadeColours = {{{16, 20, 26},
                                                  {74, 38, 34},
                                                  {39, 47, 58},
                                                  {58, 69, 83},
                                                  {104, 76, 110},
                                                  {240, 228, 66},
                                                  {176, 132, 48},
                                                  {0, 178, 130},
                                                  {244, 246, 249}}};
constexpr Colour kEgoColour = {116, 200, 250};
constexpr Colour kTrackColour = {245, 120, 30};
constexpr Colour kCorridorColour = {0, 114, 198};
constexpr Colour kAreaColour = {214, 131, 177};
constexpr Colour kTextColour = {200, 207, 216};
constexpr Colour kLegendColour = {8, 10, 14};

// In pixels.
constexpr int kPreferredSide = 2400;
constexpr int kMaxZoom = 4;
constexpr int kMinWidth = 1200;
constexpr int kMargin = 24;

class MapDrawing {
 public:
  explicit MapDrawing(const MapContent& content)
      : content_(content),
        extent_(content.shades.extent()),
        zoom_(std::clamp<int>(
            kPreferredSide / std::max<int64_t>({extent_.width(), extent_.height(), 1}), 1,
            kMaxZoom)),
        pixels_per_m_(zoom_ / (content.cell_size_m * content.shades.cells_per_pixel())),
        width_(std::max<int>(zoom_ * extent_.width() + 2 * kMargin, kMinWidth)),
        text_height_(width_ / 150),
        left_((width_ - zoom_ * extent_.width()) / 2),
        bottom_(legend_height() + kMargin),
        canvas_(width_, bottom_ + zoom_ * extent_.height() + kMargin, ColourOf(Shade::kUnknown)) {}

  Canvas Draw() && {
    DrawShades();
    for (const CorridorOutline& corridor : content_.corridors) DrawCorridor(corridor);
    DrawPolyline(content_.travelable_area, kAreaColour);
    for (const Trail& trail : content_.tracks) DrawTrail(trail, kTrackColour);
    for (const Trail& trail : content_.ego) DrawTrail(trail, kEgoColour);
    DrawLegend();
    DrawScale();
    return std::move(canvas_);
  }

 private:
  int legend_height() const { return 4 * text_height_; }

  Vec2 ToPixels(Vec2 world) const {
    return pixels_per_m_ * world + Vec2{static_cast<double>(left_ - zoom_ * extent_.min_x),
                                        static_cast<double>(bottom_ - zoom_ * extent_.min_y)};
  }

  void DrawShades() {
    for (int y = 0; y < extent_.height(); ++y) {
      for (int x = 0; x < extent_.width(); ++x) {
        const Shade shade{content_.shades.PixelAt(extent_.min_x + x, extent_.min_y + y)};
        canvas_.FillRectangle(left_ + zoom_ * x, bottom_ + zoom_ * y, zoom_, zoom_,
                              ColourOf(shade));
      }
    }
  }

  void DrawPolyline(std::span<const Vec2> points, Colour colour) {
    for (size_t i = 1; i < points.size(); ++i) {
      canvas_.DrawLine(ToPixels(points[i - 1]), ToPixels(points[i]), 1 + 0.5 * zoom_, colour);
    }
  }

  void DrawCorridor(const CorridorOutline& corridor) {
    std::vector<Vec2> outline = corridor.right;
    outline.insert(outline.end(), corridor.left.rbegin(), corridor.left.rend());
    for (Vec2& point : outline) point = ToPixels(point);
    canvas_.FillPolygon(outline, kCorridorColour, 0.45);
    DrawPolyline(corridor.left, kCorridorColour);
    DrawPolyline(corridor.right, kCorridorColour);
    DrawPolyline(corridor.clear_path, kCorridorColour);
  }

  void DrawTrail(const Trail& trail, Colour colour) {
    DrawPolyline(trail.points, colour);
    const std::array<Vec2, 4> c = Corners(trail.last_box);
    DrawPolyline(std::array{c[0], c[1], c[2], c[3], c[0]}, colour);
  }

  void DrawLegend() {
    std::vector<std::pair<const char*, Colour>> entries = {
        {{"free", ColourOf(Shade::kFree)},
         {"ground", ColourOf(Shade::kGround)},
         {"marking", ColourOf(Shade::kMarking)},
         {"curb", ColourOf(Shade::kCurb)},
         {"critical", ColourOf(Shade::kCritical)},
         {"hidden", ColourOf(Shade::kHidden)},
         {"obstacle", ColourOf(Shade::kObstacle)},
         {"overhang", ColourOf(Shade::kOverhang)},
         {"corridor", kCorridorColour},
         {"ego", kEgoColour},
         {"tracks", kTrackColour}}};
    if (!content_.travelable_area.empty()) entries.emplace_back("area", kAreaColour);
    canvas_.FillRectangle(0, 0, width_, legend_height(), kLegendColour);
    const int size = text_height_;
    double x = 2 * size;
    for (const auto& [name, colour] : entries) {
      canvas_.FillRectangle(x, size * 5 / 4, size * 3 / 2, size * 3 / 2, colour);
      x += 4 * size + canvas_.DrawText(name, {x + 2.3 * size, 1.5 * size}, size, kTextColour);
    }
  }

  // The longest bar of 1, 2 or 5 times a power of ten metres that fits beside the legend.
  void DrawScale() {
    const double room_m = 0.15 * width_ / pixels_per_m_;
    int64_t length_m = 1;
    for (int64_t power = 1; power <= room_m; power *= 10) {
      for (const int factor : {1, 2, 5}) {
        if (factor * power <= room_m) length_m = factor * power;
      }
    }
    const std::string label = std::to_string(length_m) + " m";
    const double size = text_height_;
    const Vec2 text = {width_ - (label.size() + 2) * size, 1.5 * size};
    const Vec2 end = {text.x - size, 2 * size};
    canvas_.DrawText(label, text, size, kTextColour);
    canvas_.DrawLine(end - Vec2{length_m * pixels_per_m_, 0}, end, size / 5, kTextColour);
  }

  const MapContent& content_;
  ClassRaster::Extent extent_;
  int zoom_;  // Pixels of the picture for each pixel of the raster.
  double pixels_per_m_;
  int width_;
  int text_height_;
  // Where the raster begins in the picture.
  int left_;
  int bottom_;
  Canvas canvas_;
};

}  // namespace

Colour ColourOf(Shade shade) { return kShadeColours[static_cast<int>(shade)]; }

Canvas DrawMap(const MapContent& content) { return MapDrawing(content).Draw(); }

}  // namespace sightline::internal
