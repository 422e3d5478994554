#ifndef SIGHTLINE_CLIENTS_CPP_GRID_H_
#define SIGHTLINE_CLIENTS_CPP_GRID_H_

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "sightline/v1/grid.pb.h"

namespace sightline::client {

// A session's grid, rebuilt from the updates of one stream. grid.proto explains the layers.
class Grid {
 public:
  // Tile (x, y) has its first cell at (x, y) * tile_side_cells() * cell_size_m() in the world.
  struct Key {
    int32_t x = 0;
    int32_t y = 0;
    friend auto operator<=>(const Key&, const Key&) = default;
  };

  // Call it with every update, in order. After an error the grid is empty, and so all unknown,
  // until an update resets it.
  absl::Status Apply(const v1::GridUpdate& update);

  // The fused class at a position in the world frame.
  v1::CellClass ClassAt(double x_m, double y_m) const;
  // A layer's byte at that position, or nullopt without a tile or without that layer.
  std::optional<uint8_t> ValueAt(v1::Layer layer, double x_m, double y_m) const;

  // The tiles that the grid holds, in ascending order.
  std::vector<Key> Keys() const;
  // One layer of a tile, row by row; empty without that tile or layer. Valid until Apply.
  std::span<const uint8_t> Cells(Key key, v1::Layer layer) const;

  double cell_size_m() const { return cell_size_m_; }
  int tile_side_cells() const { return tile_side_cells_; }

 private:
  absl::Status Reset(const v1::GridUpdate& update);
  absl::Status Merge(const v1::GridUpdate& update);
  size_t cells_per_tile() const { return tile_side_cells_ * tile_side_cells_; }

  double cell_size_m_ = 0;
  int tile_side_cells_ = 0;
  std::vector<int> layers_;  // Empty until the first reset.
  std::map<Key, std::vector<uint8_t>> tiles_;
};

}  // namespace sightline::client

#endif  // SIGHTLINE_CLIENTS_CPP_GRID_H_
