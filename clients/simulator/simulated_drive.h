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

// Plays a scene as what a vehicle would send: its sensors' packets, and poses at about 100 Hz. Each
// batch is followed by a pose that is later than its packets. Scans are the first sensor's, cut
// behind the vehicle; by default scan n covers 0.1 n to 0.1 (n + 1) seconds of the scene. The same
// scene gives the same bytes.
class SimulatedDrive final : public Recording {
 public:
  // When every scene begins: a second before a full hour, where the packets' stamps wrap.
  static constexpr TimeNs kStartTime = (472'223 * TimeNs{3600} - 1) * kNsPerSecond;

  static double SceneSeconds(TimeNs time) { return ToSeconds(time - kStartTime); }

  explicit SimulatedDrive(Scene scene);
  ~SimulatedDrive() override;

  const RecordingInfo& info() const override;
  absl::StatusOr<bool> Next(Record* record) override;

  // These six do not depend on what has been played, and may be called while another thread plays.
  const Scene& scene() const;
  const Ground& ground() const;
  Pose WorldFromVehicle(TimeNs time) const;
  // The true mount, which differs from that in info() after a knock.
  Pose VehicleFromSensor(int sensor, TimeNs time) const;
  TimeNs ScanEnd(int scan) const;
  // The actors that are present, ordered by id.
  std::vector<ActorTruth> TruthAt(TimeNs time) const;

  // How many returns came from an actor during a scan, in the packets played so far: those of all
  // sensors, or of one.
  int PointsOn(int actor_id, int scan) const;
  int PointsOn(int actor_id, int scan, int sensor) const;

 private:
  class Player;
  std::unique_ptr<Player> player_;
};

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SIMULATED_DRIVE_H_
