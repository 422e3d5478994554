#ifndef SIGHTLINE_CLIENTS_SIMULATOR_SIMULATED_DRIVE_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_SIMULATED_DRIVE_H_

#include <memory>
#include <vector>

#include "clients/recordings/recording.h"
#include "clients/simulator/ground.h"
#include "clients/simulator/scene.h"

namespace sightline::sim {

// An actor at one instant, in the world frame.
struct ActorTruth {
  int id = 0;
  ObjectClass object_class = ObjectClass::kUnknown;
  Box box;
  double bottom_z_m = 0;
  double height_m = 0;
  Vec2 velocity_mps;
};

// Plays a scene as what a vehicle would send: its sensor's packets at 10 turns a second, and poses
// at about 100 Hz. Scan n, cut behind the vehicle, covers 0.1 n to 0.1 (n + 1) seconds of the
// scene. The same scene gives the same bytes.
class SimulatedDrive final : public Recording {
 public:
  // When every scene begins: a second before a full hour, where the packets' stamps wrap.
  static constexpr TimeNs kStartTime = (472'223 * TimeNs{3600} - 1) * kNsPerSecond;

  static double SceneSeconds(TimeNs time) { return ToSeconds(time - kStartTime); }

  explicit SimulatedDrive(Scene scene);
  ~SimulatedDrive() override;

  const RecordingInfo& info() const override;
  absl::StatusOr<bool> Next(Record* record) override;

  // These four do not depend on what has been played, and may be called while another thread plays.
  const Scene& scene() const;
  const Ground& ground() const;
  Pose WorldFromVehicle(TimeNs time) const;
  // The actors that are present, ordered by id.
  std::vector<ActorTruth> TruthAt(TimeNs time) const;

  // How many returns of a scan came from an actor, in the packets played so far.
  int PointsOn(int actor_id, int scan) const;

 private:
  class Player;
  std::unique_ptr<Player> player_;
};

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SIMULATED_DRIVE_H_
