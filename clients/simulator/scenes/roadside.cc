#include "clients/simulator/scenes/roadside.h"

#include <cmath>

#include "clients/simulator/props.h"

namespace sightline::sim::internal {
namespace {

double OffsetAt(const Roadside& side, double from_curb_m) {
  return side.curb_offset_m + std::copysign(from_curb_m, side.curb_offset_m);
}

}  // namespace

void AddBuildings(const Course& street, const Roadside& side, Rng* rng, Scene* scene) {
  constexpr double kPlotM = 19;
  constexpr double kPoleSpacingM = 24;
  for (int plot = 0; (plot + 1) * kPlotM <= side.until_m - side.from_m; ++plot) {
    const double depth_m = rng->Uniform(8, 12);
    const double setback_m = rng->Uniform(0, 2.5);
    const double length_m = rng->Uniform(13, 17);
    const Course::PlanarPose house =
        street.At(side.from_m + (plot + 0.5) * kPlotM,
                  OffsetAt(side, side.frontage_m + setback_m + depth_m / 2));
    scene->solids.push_back(
        Block({house.position, house.heading_rad, length_m, depth_m}, 0, rng->Uniform(6, 12)));
  }
  for (int pole = 0; (pole + 1) * kPoleSpacingM <= side.until_m - side.from_m; ++pole) {
    const double station_m = side.from_m + pole * kPoleSpacingM + rng->Uniform(2, 8);
    scene->solids.push_back(Pole(street.At(station_m, OffsetAt(side, 0.4)).position));
    AddTree(street.At(station_m + kPoleSpacingM / 2, OffsetAt(side, 0.8)).position, scene);
  }
}

void AddBarrier(const Course& street, const Roadside& side, Barrier kind, Scene* scene) {
  constexpr double kPanelM = 4;
  for (int panel = 0; (panel + 1) * kPanelM <= side.until_m - side.from_m; ++panel) {
    const Vec2 from = street.At(side.from_m + panel * kPanelM, side.curb_offset_m).position;
    const Vec2 to = street.At(side.from_m + (panel + 1) * kPanelM, side.curb_offset_m).position;
    Solid solid = Wall(from, to);
    switch (kind) {
      case Barrier::kConcrete:
        solid.footprint.width_m = kConcreteBarrierWidthM;
        solid.top_m = 0.9;
        break;
      case Barrier::kGuardRail:
        solid.footprint.width_m = 0.1;
        solid.bottom_m = 0.44;
        solid.top_m = 0.75;
        scene->solids.push_back(Pole(from, solid.top_m));
        break;
      case Barrier::kNoiseWall:
        solid.top_m = 3.5;
        break;
    }
    scene->solids.push_back(solid);
  }
}

void AddPassersBy(const Course& street, const Roadside& side, Rng* rng, Scene* scene) {
  // Each starts in a stretch of its own, so that none catches up with another.
  const auto travel = [&](double from_curb_m, double share, bool forward, double speed_mps) {
    const Course path = street.Shifted(OffsetAt(side, from_curb_m));
    const double station_m = std::lerp(side.from_m, side.until_m, share) + rng->Uniform(-3, 3);
    return forward ? Motion{path, {{0, speed_mps}}, station_m}
                   : Motion{path.Reversed(), {{0, speed_mps}}, path.length_m() - station_m};
  };
  const bool on_the_right = side.curb_offset_m < 0;
  for (const double share : {0.25, 0.75}) {
    scene->actors.push_back(Cyclist(travel(1.9, share, on_the_right, rng->Uniform(4, 5.5))));
  }
  for (const double share : {0.1, 0.5, 0.9}) {
    const bool forward = rng->Bernoulli(0.5);
    scene->actors.push_back(
        Pedestrian(travel(forward ? 3 : 3.9, share, forward, rng->Uniform(1.1, 1.6))));
  }
}

}  // namespace sightline::sim::internal
