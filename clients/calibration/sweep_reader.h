#ifndef SIGHTLINE_CLIENTS_CALIBRATION_SWEEP_READER_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_SWEEP_READER_H_

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "clients/calibration/moments.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/sensor_clock.h"

namespace sightline::calibration {

// Turns one sensor's packets or clouds into sweeps with a time for each point. They are not
// thinned.
class SweepReader {
 public:
  // As in RecordingInfo.
  SweepReader(std::string model, std::string calibration)
      : model_(std::move(model)), calibration_(std::move(calibration)) {}

  // Each appends the sweeps that it finishes. A packet that is refused changes nothing.
  absl::Status Add(const Packet& packet, std::vector<Sweep>* finished);
  static void Add(const PointCloud& cloud, std::vector<Sweep>* finished);
  // Gives the incomplete turn, if there has been no complete one.
  void Finish(std::vector<Sweep>* finished);

 private:
  std::string model_;
  std::string calibration_;
  std::unique_ptr<PacketDecoder> decoder_;
  DecodedPacket decoded_;
  SensorClock clock_;

  Sweep open_;
  std::optional<double> head_turns_;  // In the last packet.
  double open_turns_ = 0;             // How far the head has turned in the open sweep.
  bool has_finished_any_ = false;
};

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_SWEEP_READER_H_
