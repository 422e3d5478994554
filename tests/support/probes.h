#ifndef SIGHTLINE_TESTS_SUPPORT_PROBES_H_
#define SIGHTLINE_TESTS_SUPPORT_PROBES_H_

#include <vector>

#include "clients/simulator/course.h"
#include "engine/result.h"

// Questions that tests ask of the engine's results.

namespace sightline::test {

// The cells of a layer whose centres lie in a box of the world frame.
std::vector<int> CellsIn(const GridSnapshot& grid, const Box& area, Layer layer = Layer::kFused);

int CountCells(const GridSnapshot& grid, const Box& area, CellClass cell_class);

// The share of the cells that a vehicle may drive on.
double FreeShare(const GridSnapshot& grid, const Box& area);

// The rectangle between two corners, along the world's axes.
Box Between(Vec2 low, Vec2 high);

Path PathAlong(const sim::Course& course, double length_m = 300);

// The objects that overlap a box.
std::vector<Object> ObjectsOn(const Result& result, const Box& box);

// Fails an expectation unless the object keeps what the contract promises of every object.
void ExpectValid(const Object& object);

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_SUPPORT_PROBES_H_
