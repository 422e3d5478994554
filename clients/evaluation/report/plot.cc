#include "clients/evaluation/report/plot.h"

#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

namespace sightline::eval::internal {
namespace {

constexpr Vec2 kSizePx = {330, 240};
// The corners of the area between the axes.
constexpr Vec2 kLowPx = {50, 198};
constexpr Vec2 kHighPx = {315, 30};

// Up to seven multiples of 1, 2 or 5 times a power of ten.
std::vector<double> Ticks(const Plot::Axis& axis) {
  constexpr int kMaxSteps = 6;
  const double least_step = (axis.high - axis.low) / kMaxSteps;
  const double decade = std::pow(10, std::floor(std::log10(least_step)));
  double step = 10 * decade;
  for (const int factor : {5, 2, 1}) {
    if (factor * decade >= least_step) step = factor * decade;
  }
  std::vector<double> ticks;
  for (int i = 0; i <= kMaxSteps; ++i) {
    const double tick = (std::ceil(axis.low / step) + i) * step;
    if (tick <= axis.high) ticks.push_back(tick);
  }
  return ticks;
}

}  // namespace

std::string Escaped(absl::string_view text) {
  return absl::StrReplaceAll(text,
                             {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}});
}

Plot::Plot(absl::string_view title, Axis x, Axis y) : x_(std::move(x)), y_(std::move(y)) {
  const Vec2 middle = 0.5 * (kLowPx + kHighPx);
  AddText({middle.x, 18}, R"(font-weight="bold" font-size="13")", title);
  AddText({middle.x, kSizePx.y - 10}, "", x_.label);
  AddText({-middle.y, 14}, R"svg(transform="rotate(-90)")svg", y_.label);
  for (const double tick : Ticks(x_)) {
    AddLine({tick, y_.low}, {tick, y_.high});
    AddText(ToPixels({tick, y_.low}) + Vec2{0, 14}, "", absl::StrCat(tick));
  }
  for (const double tick : Ticks(y_)) {
    AddLine({x_.low, tick}, {x_.high, tick});
    AddText(ToPixels({x_.low, tick}) + Vec2{-5, 4}, R"(text-anchor="end")", absl::StrCat(tick));
  }
}

Vec2 Plot::ToPixels(Vec2 point) const {
  return {std::lerp(kLowPx.x, kHighPx.x, (point.x - x_.low) / (x_.high - x_.low)),
          std::lerp(kLowPx.y, kHighPx.y, (point.y - y_.low) / (y_.high - y_.low))};
}

void Plot::AddText(Vec2 pixel, absl::string_view attributes, absl::string_view text) {
  absl::StrAppendFormat(&elements_, R"(<text x="%.1f" y="%.1f" %s>%s</text>)", pixel.x, pixel.y,
                        attributes, Escaped(text));
}

void Plot::AddLine(Vec2 from, Vec2 to) {
  const Vec2 a = ToPixels(from);
  const Vec2 b = ToPixels(to);
  absl::StrAppendFormat(&elements_, R"(<path d="M%.1f %.1fL%.1f %.1f" stroke="#ddd"/>)", a.x, a.y,
                        b.x, b.y);
}

void Plot::AddBar(Vec2 low, Vec2 high, const char* colour) {
  const Vec2 a = ToPixels(low);
  const Vec2 b = ToPixels(high);
  absl::StrAppendFormat(&elements_, R"(<path d="M%.1f %.1fH%.1fV%.1fH%.1fz" fill="%s"/>)", a.x, a.y,
                        b.x, b.y, a.x, colour);
}

void Plot::AddDot(Vec2 centre, const char* colour, absl::string_view tip) {
  const Vec2 pixel = ToPixels(centre);
  absl::StrAppendFormat(
      &elements_, R"(<circle cx="%.1f" cy="%.1f" r="2.5" fill="%s"><title>%s</title></circle>)",
      pixel.x, pixel.y, colour, Escaped(tip));
}

std::string Plot::Svg() const {
  return absl::StrFormat(R"(<svg xmlns="http://www.w3.org/2000/svg" width="%g" height="%g" )"
                         R"(font-family="sans-serif" font-size="11" text-anchor="middle">%s</svg>)"
                         "\n",
                         kSizePx.x, kSizePx.y, elements_);
}

}  // namespace sightline::eval::internal
