#ifndef SIGHTLINE_CLIENTS_RESULTS_CLASS_RASTER_H_
#define SIGHTLINE_CLIENTS_RESULTS_CLASS_RASTER_H_

#include <array>
#include <cstdint>
#include <map>
#include <utility>

namespace sightline::internal {

// A sparse raster of bytes over an area of unknown extent. Whenever it would exceed `max_side`
// pixels it halves its resolution, so its memory is bounded. Where values meet in one pixel the
// highest wins, and 0 is blank.
class ClassRaster {
 public:
  // A rectangle of pixels, including `min` and excluding `end`.
  struct Extent {
    bool empty() const { return end_x == min_x; }
    int64_t width() const { return end_x - min_x; }
    int64_t height() const { return end_y - min_y; }

    int64_t min_x = 0;
    int64_t min_y = 0;
    int64_t end_x = 0;
    int64_t end_y = 0;
  };

  // `max_side` is at least 2.
  explicit ClassRaster(int max_side) : max_side_(max_side) {}

  // Raises the pixel that holds cell (x, y) of the full resolution to at least `value`.
  void Raise(int64_t x, int64_t y, uint8_t value);

  uint8_t PixelAt(int64_t x, int64_t y) const;
  const Extent& extent() const { return extent_; }
  int64_t cells_per_pixel() const { return int64_t{1} << halvings_; }

 private:
  static constexpr int kPageShift = 5;
  static constexpr int kPageSide = 1 << kPageShift;
  using Page = std::array<uint8_t, kPageSide * kPageSide>;

  static int IndexInPage(int64_t x, int64_t y) {
    return (y & (kPageSide - 1)) * kPageSide + (x & (kPageSide - 1));
  }
  void RaisePixel(int64_t x, int64_t y, uint8_t value);
  void Halve();

  int max_side_;
  int halvings_ = 0;
  Extent extent_;
  std::map<std::pair<int64_t, int64_t>, Page> pages_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RESULTS_CLASS_RASTER_H_
