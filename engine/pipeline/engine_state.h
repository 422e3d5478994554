#ifndef SIGHTLINE_ENGINE_PIPELINE_ENGINE_STATE_H_
#define SIGHTLINE_ENGINE_PIPELINE_ENGINE_STATE_H_

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/ego/odometry.h"
#include "engine/ego/pose_check.h"
#include "engine/pipeline/mount_keeper.h"
#include "engine/pipeline/option_values.h"
#include "engine/pipeline/sensor_rig.h"
#include "engine/pipeline/world_model.h"

namespace sightline {

// All that an engine carries from one scan to the next, as plain values. It holds no pointer and no
// scratch memory.
struct EngineState {
  OptionValues options;                        // Of the engine that it is from.
  std::optional<TimedPose> last_scan;          // For noticing a break.
  std::optional<Pose> last_world_from_sensor;  // Absent if its pose was unreliable.
  MountKeeper::State mount;
  PoseCheck::State pose_check;
  std::optional<Odometry::State> odometry;  // Also with given poses, once it has replaced them.
  SensorRig::State rig;
  WorldModel::State world;
};

// The bytes are a magic word, the format's version, the payload's size and checksum, and then the
// payload in cereal's portable binary form.
std::string EncodeState(const EngineState& state);

// Fails with DATA_LOSS if the bytes are cut or damaged, and with FAILED_PRECONDITION if they are of
// another version. The checksum finds accidents, not forgeries.
absl::StatusOr<EngineState> DecodeState(std::string_view bytes);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PIPELINE_ENGINE_STATE_H_
