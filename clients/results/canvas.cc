#include "clients/results/canvas.h"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

namespace sightline::internal {
namespace {

// A glyph is pen strokes between spaces. A stroke is a run of points, each a digit for x from 0 to
// 4 and one for y from 0 to 6.
constexpr int kGlyphHeight = 6;
constexpr int kGlyphAdvance = 6;
// clang-format off
constexpr std::array<std::string_view, 26> kLetters = {
    "0004264440 0343", "00063645443303 3342413000", "4536160501103041", "00063645413000",
    "46060040 0333", "460600 0333", "45361605011030414323", "0006 4046 0343", "1030 2026 1636",
    "4641301001", "0006 4602 1340", "060040", "0006234640", "00064046", "100105163645413010",
    "00063645443303", "100105163645413010 2240", "00063645443303 2340",
    "453616050413334241301001", "0646 2620", "060110304146", "062046", "0610233046", "0046 0640",
    "0623 462320", "06460040"};
constexpr std::array<std::string_view, 10> kDigits = {
    "100105163645413010", "152620 1030", "05163645440040", "05163645443323 334241301001",
    "30360242", "460604344341301001", "36160501103041423303", "064610",
    "13040516364544331302011030414233", "10304145361605041343"};
// clang-format on

std::string_view GlyphOf(char c) {
  if (absl::ascii_isalpha(c)) return kLetters[absl::ascii_tolower(c) - 'a'];
  return absl::ascii_isdigit(c) ? kDigits[c - '0'] : "";
}

// The first pixel whose centre is at `position` or beyond, kept within 0 to `size`.
int PixelFrom(double position, int size) {
  return static_cast<int>(std::fmin(std::fmax(std::ceil(position - 0.5), 0), size));
}

}  // namespace

Canvas::Canvas(int width, int height, Colour background)
    : width_(width), height_(height), pixels_(width * height, background) {}

void Canvas::Blend(int x, int y, Colour colour, double opacity) {
  Colour& pixel = pixels_[(height_ - 1 - y) * width_ + x];
  const auto mix = [opacity](uint8_t under, uint8_t over) {
    return static_cast<uint8_t>(std::lrint(under + opacity * (over - under)));
  };
  pixel = {mix(pixel.red, colour.red), mix(pixel.green, colour.green),
           mix(pixel.blue, colour.blue)};
}

void Canvas::FillRectangle(int x, int y, int width, int height, Colour colour) {
  for (int row = std::max(y, 0); row < std::min(y + height, height_); ++row) {
    for (int column = std::max(x, 0); column < std::min(x + width, width_); ++column) {
      pixels_[(height_ - 1 - row) * width_ + column] = colour;
    }
  }
}

void Canvas::FillPolygon(std::span<const Vec2> vertices, Colour colour, double opacity) {
  std::vector<int> crossings;
  for (int y = 0; y < height_; ++y) {
    const double centre_y = y + 0.5;
    crossings.clear();
    for (size_t i = 0; i < vertices.size(); ++i) {
      const Vec2 a = vertices[i];
      const Vec2 b = vertices[(i + 1) % vertices.size()];
      if ((a.y < centre_y) == (b.y < centre_y)) continue;
      crossings.push_back(PixelFrom(a.x + (centre_y - a.y) / (b.y - a.y) * (b.x - a.x), width_));
    }
    std::ranges::sort(crossings);
    for (size_t i = 0; i + 1 < crossings.size(); i += 2) {
      for (int x = crossings[i]; x < crossings[i + 1]; ++x) Blend(x, y, colour, opacity);
    }
  }
}

void Canvas::DrawLine(Vec2 from, Vec2 to, double line_width, Colour colour) {
  const double reach = (line_width + 1) / 2;
  const Vec2 along = to - from;
  const double length_squared = std::max(Dot(along, along), 1e-9);
  const int first_x = PixelFrom(std::min(from.x, to.x) - reach, width_);
  const int end_x = PixelFrom(std::max(from.x, to.x) + reach, width_);
  const int end_y = PixelFrom(std::max(from.y, to.y) + reach, height_);
  for (int y = PixelFrom(std::min(from.y, to.y) - reach, height_); y < end_y; ++y) {
    for (int x = first_x; x < end_x; ++x) {
      const Vec2 pixel = Vec2{x + 0.5, y + 0.5} - from;
      const double share = std::clamp(Dot(pixel, along) / length_squared, 0.0, 1.0);
      const double coverage = reach - Norm(pixel - share * along);
      if (coverage > 0) Blend(x, y, colour, std::min(coverage, 1.0));
    }
  }
}

double Canvas::DrawText(std::string_view text, Vec2 start, double height, Colour colour) {
  const double unit = height / kGlyphHeight;
  for (size_t letter = 0; letter < text.size(); ++letter) {
    const std::string_view glyph = GlyphOf(text[letter]);
    const auto point_at = [&](size_t i) {
      const double x = letter * kGlyphAdvance + (glyph[i] - '0');
      return start + unit * Vec2{x, static_cast<double>(glyph[i + 1] - '0')};
    };
    for (size_t i = 0; i + 2 < glyph.size(); i += 2) {
      if (glyph[i + 2] == ' ') {
        ++i;
      } else {
        DrawLine(point_at(i), point_at(i + 2), 0.7 * unit, colour);
      }
    }
  }
  return text.size() * kGlyphAdvance * unit;
}

absl::Status Canvas::WritePng(const std::filesystem::path& path) const {
  static_assert(sizeof(Colour) == 3);
  png_image image = {.version = PNG_IMAGE_VERSION,
                     .width = static_cast<png_uint_32>(width_),
                     .height = static_cast<png_uint_32>(height_),
                     .format = PNG_FORMAT_RGB};
  if (png_image_write_to_file(&image, path.c_str(), 0, pixels_.data(), 0, nullptr) == 0) {
    return absl::UnavailableError(
        absl::StrCat(path.string(), ": cannot be written: ", image.message));
  }
  return absl::OkStatus();
}

}  // namespace sightline::internal
