#include "clients/results/class_raster.h"

#include <algorithm>

#include "engine/core/check.h"

namespace sightline::internal {

void ClassRaster::Raise(int64_t x, int64_t y, uint8_t value) {
  if (value == 0) return;
  RaisePixel(x >> halvings_, y >> halvings_, value);
  while (std::max(extent_.width(), extent_.height()) > max_side_) Halve();
}

uint8_t ClassRaster::PixelAt(int64_t x, int64_t y) const {
  const auto page = pages_.find({x >> kPageShift, y >> kPageShift});
  return page == pages_.end() ? 0 : page->second[IndexInPage(x, y)];
}

void ClassRaster::RaisePixel(int64_t x, int64_t y, uint8_t value) {
  if (extent_.empty()) extent_ = {x, y, x, y};
  extent_ = {std::min(extent_.min_x, x), std::min(extent_.min_y, y), std::max(extent_.end_x, x + 1),
             std::max(extent_.end_y, y + 1)};
  uint8_t& pixel = pages_[{x >> kPageShift, y >> kPageShift}][IndexInPage(x, y)];
  pixel = std::max(pixel, value);
}

void ClassRaster::Halve() {
  SIGHTLINE_CHECK(max_side_ >= 2);  // Pixels -1 and 0 never merge, so halving would not end.
  ++halvings_;
  extent_ = {};
  for (const auto& [key, page] : std::exchange(pages_, {})) {
    for (int i = 0; i < kPageSide * kPageSide; ++i) {
      if (page[i] == 0) continue;
      RaisePixel((key.first * kPageSide + i % kPageSide) >> 1,
                 (key.second * kPageSide + i / kPageSide) >> 1, page[i]);
    }
  }
}

}  // namespace sightline::internal
