#ifndef SIGHTLINE_CLIENTS_SIMULATOR_SENSOR_PLAYER_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_SENSOR_PLAYER_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "clients/recordings/recording.h"
#include "clients/simulator/rng.h"
#include "clients/simulator/scene.h"
#include "clients/simulator/sensor_emulator.h"
#include "clients/simulator/world.h"

namespace sightline::sim::internal {

// The times of the first sensor's scans, by which the truth counts. Since the scene began.
struct ScanTimes {
  TimeNs first_start = 0;
  TimeNs duration = 0;
  int count = 0;
};

// Makes the packets of one sensor, one after the other. Each sensor has random numbers of its own,
// so its packets do not depend on the others. Times are since the scene began.
class SensorPlayer {
 public:
  static TimeNs TurnDuration(const Sensor& sensor);

  // `scene` and `world` must outlive the player. The first packet begins at or just before `start`.
  SensorPlayer(const Scene& scene, int index, const ScanTimes& scans, TimeNs start, World* world);

  const Sensor& sensor() const { return sensor_; }
  const SensorEmulator& emulator() const { return *emulator_; }
  // When the next packet begins.
  TimeNs now() const { return now_; }
  // With any knock.
  Pose VehicleFromSensor(double time_s) const;
  int PointsOn(int actor_id, int scan) const { return points_on_actors_.at(scan).at(actor_id - 1); }

  // Replaces `batch` by the packets that begin before `until`. They are stamped as if the scene
  // began at `scene_start`.
  void PlayUntil(TimeNs until, TimeNs scene_start, PacketBatch* batch);

 private:
  // Clockwise from the sensor's x axis, and never negative.
  double HeadTurns() const;
  bool Sends() const;
  void MeasureEchoes();
  void MoveRaysToWorld(double time_s);
  void CountPoint(int ray);

  const Sensor& sensor_;
  int index_;
  ScanTimes scans_;
  World* world_;
  std::unique_ptr<SensorEmulator> emulator_;
  Rng rng_;
  TimeNs faces_back_time_;  // When the head faces away from the sensor's x axis.
  TimeNs now_;
  std::vector<std::vector<int>> points_on_actors_;  // By scan and actor.

  std::vector<Ray> rays_;
  std::vector<Hit> hits_;
  std::vector<Echo> echoes_;
};

}  // namespace sightline::sim::internal

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SENSOR_PLAYER_H_
