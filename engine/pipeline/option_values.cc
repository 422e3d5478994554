#include "engine/pipeline/option_values.h"

#include <optional>
#include <string>
#include <type_traits>
#include <variant>

#include "engine/core/check.h"

namespace sightline {

OptionValues WorkspaceOptionValues(EngineOptions options) {
  OptionValues values = {{"profile", static_cast<int>(options.profile)},
                         {"vehicle.height_m", options.vehicle.height_m}};
  for (const Option& option : options.List()) {
    SIGHTLINE_CHECK(!std::holds_alternative<std::string*>(option.field));  // The engine has none.
    std::visit(
        [&]<typename Value>(const Value* field) {
          if constexpr (std::is_arithmetic_v<Value>) values.emplace_back(option.key, *field);
        },
        option.field);
  }
  return values;
}

OptionValues AllOptionValues(const EngineOptions& options) {
  OptionValues values = WorkspaceOptionValues(options);
  values.insert(values.end(), {{"vehicle.front_m", options.vehicle.front_m},
                               {"vehicle.rear_m", options.vehicle.rear_m},
                               {"vehicle.width_m", options.vehicle.width_m},
                               {"budget.tracked_clusters", options.budget.tracked_clusters},
                               {"budget.corridor_samples", options.budget.corridor_samples},
                               {"estimate_mount", options.estimate_mount},
                               {"attitude_known", options.attitude_known},
                               {"pose_source", static_cast<int>(options.pose_source)}});
  for (const double entry : ToMatrix(options.vehicle_from_sensor))
    values.emplace_back("mount", entry);
  values.emplace_back("sensors", options.sensors());
  for (const Pose& mount : options.other_mounts) {
    for (const double entry : ToMatrix(mount)) values.emplace_back("other_mounts", entry);
  }
  values.emplace_back("camera", options.camera.has_value());
  if (const std::optional<Camera>& camera = options.camera) {
    for (const double entry : ToMatrix(camera->vehicle_from_camera))
      values.emplace_back("camera", entry);
    for (const double entry :
         {camera->focal_x_px, camera->focal_y_px, camera->centre_x_px, camera->centre_y_px})
      values.emplace_back("camera", entry);
  }
  return values;
}

}  // namespace sightline
