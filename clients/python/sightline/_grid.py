"""A session's grid, rebuilt from tiles. grid.proto explains the layers."""

import dataclasses
import math

import numpy as np
import numpy.typing as npt
import zstandard

from sightline import v1

# These bound what a damaged update can make us allocate for one tile.
_MAX_TILE_SIDE_CELLS = 256
_MAX_LAYERS = 64

# The byte that means "not known", where it is not 0.
_UNKNOWN_BYTES = {v1.LAYER_OCCUPANCY: 128, v1.LAYER_OVERHANG: 128, v1.LAYER_CURB: 128,
                  v1.LAYER_DROP: 128, v1.LAYER_MARKING: 128, v1.LAYER_GROUND_AGE: 255}


@dataclasses.dataclass(frozen=True, eq=False)
class GridArray:
    """One layer. cells[row, column] begins at origin_m + (column, row) * cell_size_m."""

    cells: npt.NDArray[np.uint8]
    origin_m: tuple[float, float]  # The corner with the lowest x and y, world frame.
    cell_size_m: float


class Grid:
    """Holds the tiles of one stream. Space without a tile reads as each layer's unknown value."""

    def __init__(self) -> None:
        self._cell_size_m = 0.0
        self._side_cells = 0
        self._layers: list[v1.Layer] = []  # Empty until the first reset.
        self._tiles: dict[tuple[int, int], npt.NDArray[np.uint8]] = {}  # [layer, row, column]
        self._decompressor = zstandard.ZstdDecompressor()

    def apply(self, update: v1.GridUpdate) -> None:
        """Takes every update, in order. After a ValueError all is unknown until the next reset."""
        try:
            if update.reset:
                self._reset(update)
            if not self._layers:
                raise ValueError("grid changes came before a full set of tiles: select "
                                 "TOPIC_TILES, and apply the grid of every result")
            for key in update.removed:
                self._tiles.pop((key.x, key.y), None)
            for tile in update.tiles:
                self._tiles[tile.key.x, tile.key.y] = self._decompress(tile)
        except ValueError:
            self._layers, self._tiles = [], {}
            raise

    def to_array(self, layer: v1.Layer = v1.LAYER_FUSED) -> GridArray:
        """Copies a layer into the smallest array that holds every tile."""
        if not self._tiles:
            return GridArray(np.zeros((0, 0), np.uint8), (0.0, 0.0), self._cell_size_m)
        index, side = self._index_of(layer), self._side_cells
        corners = np.array(list(self._tiles)) * side
        first = corners.min(axis=0)
        columns, rows = corners.max(axis=0) + side - first
        cells = np.full((rows, columns), _UNKNOWN_BYTES.get(layer, 0), np.uint8)
        for (column, row), tile in zip(corners - first, self._tiles.values()):
            cells[row:row + side, column:column + side] = tile[index]
        x_m, y_m = (first * self._cell_size_m).tolist()
        return GridArray(cells, (x_m, y_m), self._cell_size_m)

    def values_at(self, points_m: npt.ArrayLike,
                  layer: v1.Layer = v1.LAYER_FUSED) -> npt.NDArray[np.uint8]:
        """Looks up world positions of the shape (..., 2), and returns the shape (...)."""
        points = np.asarray(points_m, dtype=np.float64)
        if points.shape[-1:] != (2,):
            raise ValueError(f"points_m must have the shape (..., 2), not {points.shape}")
        values = np.full(points.shape[:-1], _UNKNOWN_BYTES.get(layer, 0), np.uint8)
        if not self._tiles:
            return values
        index = self._index_of(layer)
        with np.errstate(invalid="ignore"):  # What is not finite matches no tile.
            keys, cells = np.divmod(np.floor(points / self._cell_size_m), self._side_cells)
        for key in self._tiles.keys() & map(tuple, keys.reshape(-1, 2).tolist()):
            inside = (keys == key).all(axis=-1)
            columns, rows = cells[inside].astype(int).T
            values[inside] = self._tiles[key][index, rows, columns]
        return values

    def _index_of(self, layer: v1.Layer) -> int:
        if layer not in self._layers:
            raise ValueError(f"{v1.Layer.Name(layer)} is not in the stream's Selection.layers")
        return self._layers.index(layer)

    def _reset(self, update: v1.GridUpdate) -> None:
        if not (update.cell_size_m > 0 and 0 < update.tile_side_cells <= _MAX_TILE_SIDE_CELLS
                and 0 < len(update.layers) <= _MAX_LAYERS):
            raise ValueError(f"a grid cannot have {len(update.layers)} layers in tiles of "
                             f"{update.tile_side_cells} cells of {update.cell_size_m:g} m")
        self._cell_size_m, self._side_cells = update.cell_size_m, update.tile_side_cells
        self._layers, self._tiles = list(update.layers), {}

    def _decompress(self, tile: v1.Tile) -> npt.NDArray[np.uint8]:
        shape = (len(self._layers), self._side_cells, self._side_cells)
        try:
            # A reader stops just beyond the size that we expect, whatever the frame claims.
            content = self._decompressor.stream_reader(tile.cells).read(math.prod(shape) + 1)
            return np.frombuffer(content, np.uint8).reshape(shape)
        except (zstandard.ZstdError, ValueError) as error:
            raise ValueError(f"tile ({tile.key.x}, {tile.key.y}) is damaged: {error}") from None
