#ifndef SIGHTLINE_CLIENTS_EVALUATION_REPORT_PLOT_H_
#define SIGHTLINE_CLIENTS_EVALUATION_REPORT_PLOT_H_

#include <string>

#include "absl/strings/string_view.h"
#include "engine/core/geometry.h"

namespace sightline::eval::internal {

// Escapes text for HTML and SVG.
std::string Escaped(absl::string_view text);

// A chart with two linear axes, as an SVG element.
class Plot {
 public:
  struct Axis {
    std::string label;
    double low = 0;
    double high = 1;  // Greater than `low`.
  };

  Plot(absl::string_view title, Axis x, Axis y);

  // Positions are in the units of the axes. `tip` is the dot's tooltip.
  void AddBar(Vec2 low, Vec2 high, const char* colour);
  void AddDot(Vec2 centre, const char* colour, absl::string_view tip);

  std::string Svg() const;

 private:
  Vec2 ToPixels(Vec2 point) const;
  void AddText(Vec2 pixel, absl::string_view attributes, absl::string_view text);
  void AddLine(Vec2 from, Vec2 to);

  Axis x_;
  Axis y_;
  std::string elements_;
};

}  // namespace sightline::eval::internal

#endif  // SIGHTLINE_CLIENTS_EVALUATION_REPORT_PLOT_H_
