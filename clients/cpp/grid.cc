#include "clients/cpp/grid.h"

#include <zstd.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

#include "absl/strings/str_format.h"

namespace sightline::client {
namespace {

// These bound what a damaged update can make us allocate for one tile.
constexpr uint32_t kMaxTileSideCells = 256;
constexpr int kMaxLayers = 64;

absl::Status Decompress(const v1::Tile& tile, std::span<uint8_t> cells) {
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                                  &ZSTD_freeDCtx);
  const size_t size = ZSTD_decompressDCtx(context.get(), cells.data(), cells.size(),
                                          tile.cells().data(), tile.cells().size());
  if (size == cells.size()) return absl::OkStatus();
  return absl::DataLossError(
      absl::StrFormat("tile (%d, %d) is damaged: %s", tile.key().x(), tile.key().y(),
                      ZSTD_isError(size) ? ZSTD_getErrorName(size) : "it has too few cells"));
}

}  // namespace

absl::Status Grid::Apply(const v1::GridUpdate& update) {
  absl::Status status = update.reset() ? Reset(update) : absl::OkStatus();
  if (status.ok()) status = Merge(update);
  if (!status.ok()) *this = Grid();
  return status;
}

absl::Status Grid::Reset(const v1::GridUpdate& update) {
  if (!(update.cell_size_m() > 0) || update.tile_side_cells() < 1 ||
      update.tile_side_cells() > kMaxTileSideCells || update.layers().empty() ||
      update.layers_size() > kMaxLayers) {
    return absl::InvalidArgumentError(
        absl::StrFormat("a grid cannot have %d layers in tiles of %d cells of %g m",
                        update.layers_size(), update.tile_side_cells(), update.cell_size_m()));
  }
  cell_size_m_ = update.cell_size_m();
  tile_side_cells_ = update.tile_side_cells();
  layers_.assign(update.layers().begin(), update.layers().end());
  tiles_.clear();
  return absl::OkStatus();
}

absl::Status Grid::Merge(const v1::GridUpdate& update) {
  if (layers_.empty()) {
    return absl::FailedPreconditionError("grid changes came before a full set of tiles");
  }
  for (const v1::TileKey& key : update.removed()) tiles_.erase({key.x(), key.y()});
  for (const v1::Tile& tile : update.tiles()) {
    std::vector<uint8_t>& cells = tiles_[{tile.key().x(), tile.key().y()}];
    cells.resize(layers_.size() * cells_per_tile());
    if (absl::Status status = Decompress(tile, cells); !status.ok()) return status;
  }
  return absl::OkStatus();
}

v1::CellClass Grid::ClassAt(double x_m, double y_m) const {
  const int value = ValueAt(v1::LAYER_FUSED, x_m, y_m).value_or(v1::CELL_CLASS_UNKNOWN);
  return static_cast<v1::CellClass>(value);
}

std::optional<uint8_t> Grid::ValueAt(v1::Layer layer, double x_m, double y_m) const {
  if (tiles_.empty()) return std::nullopt;
  const double cell_x = std::floor(x_m / cell_size_m_);
  const double cell_y = std::floor(y_m / cell_size_m_);
  const double tile_x = std::floor(cell_x / tile_side_cells_);
  const double tile_y = std::floor(cell_y / tile_side_cells_);
  constexpr double kMaxKey = std::numeric_limits<int32_t>::max();
  if (!(std::abs(tile_x) <= kMaxKey && std::abs(tile_y) <= kMaxKey)) return std::nullopt;

  const auto cells = Cells({static_cast<int32_t>(tile_x), static_cast<int32_t>(tile_y)}, layer);
  if (cells.empty()) return std::nullopt;
  const auto column = static_cast<int>(cell_x - tile_x * tile_side_cells_);
  const auto row = static_cast<int>(cell_y - tile_y * tile_side_cells_);
  return cells[row * tile_side_cells_ + column];
}

std::vector<Grid::Key> Grid::Keys() const {
  std::vector<Key> keys;
  keys.reserve(tiles_.size());
  for (const auto& [key, cells] : tiles_) keys.push_back(key);
  return keys;
}

std::span<const uint8_t> Grid::Cells(Key key, v1::Layer layer) const {
  const auto tile = tiles_.find(key);
  const auto found = std::find(layers_.begin(), layers_.end(), layer);
  if (tile == tiles_.end() || found == layers_.end()) return {};
  return std::span(tile->second)
      .subspan((found - layers_.begin()) * cells_per_tile(), cells_per_tile());
}

}  // namespace sightline::client
