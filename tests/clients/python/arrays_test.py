"""Arrays become the right messages, and wrong ones are named."""

import unittest

import numpy as np
from scipy.spatial.transform import Rotation

import sightline
from sightline import _arrays, v1


class Areas(unittest.TestCase):
    def test_have_two_columns_even_when_empty(self):
        area = v1.TravelableArea(outline_m=[v1.Vector2(x=1, y=2), v1.Vector2(x=3)])
        np.testing.assert_array_equal(sightline.from_area(area), [[1, 2], [3, 0]])
        self.assertEqual(sightline.from_area(v1.TravelableArea()).shape, (0, 2))


class Poses(unittest.TestCase):
    def test_agree_with_scipy_also_at_half_turns(self):
        half_turns = Rotation.from_rotvec(np.pi * np.eye(3))
        for rotation in [*Rotation.random(50, random_state=1), *half_turns, Rotation.identity()]:
            matrix = np.column_stack([rotation.as_matrix(), (1e6, -2, 3)])
            pose = sightline.to_pose(matrix)
            q = pose.orientation
            self.assertAlmostEqual(abs(rotation.as_quat() @ (q.x, q.y, q.z, q.w)), 1, places=12)
            np.testing.assert_allclose(sightline.from_pose(pose)[:3], matrix, atol=1e-12)

    def test_no_orientation_is_no_rotation(self):
        np.testing.assert_array_equal(sightline.from_pose(v1.Pose()), np.eye(4))

    def test_refuses_what_is_not_rigid(self):
        for matrix, cause in [(np.eye(3), "shape"), (np.diag([1, 1, -1, 1]), "mirror"),
                              (np.diag([2, 2, 2, 1]), "scale"), (np.full((3, 4), np.nan), "finite"),
                              (np.eye(4) + 5 * np.eye(4, k=-3), "transposed")]:
            with self.assertRaisesRegex(ValueError, cause):
                sightline.to_pose(matrix)


class Clouds(unittest.TestCase):
    def test_any_layout_and_number_type_gives_rows_of_little_endian_floats(self):
        rows = np.array([[1, 2, 3, 0], [4, 5, 6, 0]], "<f4")
        for points in (rows[:, :3], np.asfortranarray(rows, ">f8"), rows.astype(int).tolist()):
            self.assertEqual(_arrays.pack_points(points), rows.tobytes())
        self.assertEqual(_arrays.pack_points(np.zeros((0, 4))), b"")

    def test_refuses_other_shapes_and_scales(self):
        for points, cause in [(np.zeros((4, 100)), r"\(4, 100\)"), (np.zeros(8), "shape"),
                              ([["a"] * 3], "numbers"), ([[1, 2, 3, 200]], "from 0 to 1")]:
            with self.assertRaisesRegex(ValueError, cause):
                _arrays.pack_points(points)

    def test_rings_do_not_wrap_round(self):
        self.assertEqual(_arrays.pack_rings([0.0, 255.0], 2), b"\x00\xff")
        for rings in ([0, 256], [-1, 0], [0.5, 1], [np.nan, 0], [0]):
            with self.assertRaisesRegex(ValueError, "rings must"):
                _arrays.pack_rings(rings, 2)


if __name__ == "__main__":
    unittest.main()
