#ifndef SIGHTLINE_CLIENTS_RESULTS_CANVAS_H_
#define SIGHTLINE_CLIENTS_RESULTS_CANVAS_H_

#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/geometry.h"

namespace sightline::internal {

struct Colour {
  uint8_t red = 0;
  uint8_t green = 0;
  uint8_t blue = 0;
  friend bool operator==(const Colour&, const Colour&) = default;
};

// An RGB image with simple drawing operations, for map.png. Positions are in pixels from the bottom
// left corner, with y up. Drawing is clipped to the image.
class Canvas {
 public:
  Canvas(int width, int height, Colour background);

  int width() const { return width_; }
  int height() const { return height_; }

  void FillRectangle(int x, int y, int width, int height, Colour colour);
  // By the even-odd rule. `opacity` is from 0 to 1.
  void FillPolygon(std::span<const Vec2> vertices, Colour colour, double opacity);
  // Anti-aliased, with round ends.
  void DrawLine(Vec2 from, Vec2 to, double line_width, Colour colour);
  // In capitals that are `height` high, from `start` on the baseline. Returns the text's width.
  double DrawText(std::string_view text, Vec2 start, double height, Colour colour);

  absl::Status WritePng(const std::filesystem::path& path) const;

 private:
  void Blend(int x, int y, Colour colour, double opacity);

  int width_;
  int height_;
  std::vector<Colour> pixels_;  // Row by row, from the top.
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RESULTS_CANVAS_H_
