#ifndef SIGHTLINE_ENGINE_FRONTEND_PLACEMENT_OPTIONS_H_
#define SIGHTLINE_ENGINE_FRONTEND_PLACEMENT_OPTIONS_H_

#include "engine/core/option.h"

namespace sightline {

struct PlacementOptions {
  // Deskews each scan. Off, all of it is transformed with the pose of its end, which smears what
  // the vehicle passes.
  bool compensate_motion = true;
  // Returns this near the vehicle's outline are its own mirrors and racks. Faint ones are ignored
  // to twice this distance: a beam that grazes the body gives a mixed echo.
  double body_margin_m = 0.35;

  OptionList List() {
    return {{"compensate_motion", &compensate_motion}, {"body_margin_m", &body_margin_m, 0, 2}};
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_PLACEMENT_OPTIONS_H_
