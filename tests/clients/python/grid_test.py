"""The grid is rebuilt from made tiles."""

import unittest

import numpy as np
import zstandard

import sightline
from sightline import v1


def tile(x, y, cells):
    return v1.Tile(key=v1.TileKey(x=x, y=y), cells=zstandard.compress(bytes(cells)))


def full_set(*tiles, tile_side_cells=2):
    return v1.GridUpdate(reset=True, cell_size_m=0.5, tile_side_cells=tile_side_cells, tiles=tiles,
                         layers=[v1.LAYER_FUSED, v1.LAYER_OCCUPANCY])


class Grid(unittest.TestCase):
    def setUp(self):
        self.grid = sightline.Grid()
        self.grid.apply(full_set(tile(-1, 0, range(1, 9)), tile(0, 1, range(11, 19))))

    def test_array_has_rows_along_y_and_unknown_between_tiles(self):
        fused = self.grid.to_array()
        self.assertEqual((fused.origin_m, fused.cell_size_m), ((-1, 0), 0.5))
        self.assertEqual(fused.cells.tolist(),
                         [[1, 2, 0, 0], [3, 4, 0, 0], [0, 0, 11, 12], [0, 0, 13, 14]])
        self.assertEqual(self.grid.to_array(v1.LAYER_OCCUPANCY).cells[0].tolist(), [5, 6, 128, 128])

    def test_lookups_round_down_and_keep_their_shape(self):
        points = [[(-0.1, 0.1), (-0.9, 0.6), (0.5, 1.0)], [(9, 9), (np.nan, 0), (np.inf, 1e300)]]
        self.assertEqual(self.grid.values_at(points).tolist(), [[2, 3, 12], [0, 0, 0]])
        self.assertEqual(self.grid.values_at((-0.1, 0.1), v1.LAYER_OCCUPANCY), 6)

    def test_changes_replace_and_remove_and_a_reset_forgets(self):
        self.grid.apply(v1.GridUpdate(removed=[v1.TileKey(x=-1)], tiles=[tile(0, 1, [7] * 8)]))
        self.assertEqual(self.grid.to_array().cells.tolist(), [[7, 7], [7, 7]])
        self.grid.apply(full_set())
        self.assertEqual(self.grid.to_array().cells.size, 0)

    def test_a_layer_that_was_not_selected_is_named(self):
        with self.assertRaisesRegex(ValueError, "LAYER_CURB"):
            self.grid.to_array(v1.LAYER_CURB)

    def test_after_a_bad_update_nothing_is_known_until_a_reset(self):
        for update in [full_set(tile(0, 0, [1] * 7)), full_set(tile(0, 0, [1] * 9)),
                       full_set(v1.Tile(cells=b"not a frame")), full_set(tile_side_cells=1 << 20)]:
            self.setUp()
            with self.assertRaisesRegex(ValueError, "damaged|cannot have"):
                self.grid.apply(update)
            self.assertEqual(self.grid.values_at((-0.1, 0.1)), v1.CELL_CLASS_UNKNOWN)
            with self.assertRaisesRegex(ValueError, "before a full set"):
                self.grid.apply(v1.GridUpdate())


if __name__ == "__main__":
    unittest.main()
