#ifndef SIGHTLINE_SERVICE_SESSION_INPUT_INTAKE_H_
#define SIGHTLINE_SERVICE_SESSION_INPUT_INTAKE_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "service/session/input/sensor_intake.h"

namespace sightline::service_internal {

// A session's input stage. It collects the poses, the images and each sensor's scans, and hands the
// scans on in the order that TurnOrder gives. Bad input becomes a warning in the SessionReport. Not
// thread-safe.
class Intake {
 public:
  // There is an assembler for each sensor; null where the model is not known.
  Intake(const SessionSetup& setup, std::vector<std::unique_ptr<PacketAssembler>> assemblers,
         double max_sensor_wait_s, SessionReport* report);

  // A replay accepts no input while a scan is due. So each scan is processed with the same poses
  // and paths, whatever the timing of the threads.
  bool WantsInput() const { return !IsDecoding() && WantsScans(); }

  // Call these only while WantsInput() is true.
  void AddPackets(std::shared_ptr<const v1::PacketBatch> batch, const Delivery& delivery);
  void AddPackets(const v1::CompressedPackets& compressed, const Delivery& delivery);
  void AddCloud(const std::shared_ptr<const v1::PointCloud>& cloud, const Delivery& delivery);
  void AddCloud(const v1::CompressedCloud& compressed, const Delivery& delivery);
  // The vehicle has left out this many of the sensor's scans before its data that comes next.
  void SkipScans(uint32_t sensor, uint32_t scans);
  void AddPoses(const v1::PoseBatch& batch);
  void AddImage(const v1::GreyImage& image);
  void EndInput(bool flush_partial_turn);
  // Whether scans wait for the vehicle's poses. They do not once the engine has stopped using them.
  void WaitForPoses(bool wait);

  // Whether TakeScan has something to do.
  bool HasDueScan() const { return IsDecoding() || HasWork(); }
  // If a live result waits for another sensor: when it will do so no longer.
  std::optional<Clock::time_point> end_of_wait() const;
  // Returns the next scan to process, if any. First drops those that are stale, invalid or without
  // poses.
  std::optional<DueScan> TakeScan();
  void ReleaseScan(int sensor) { sensors_[sensor]->ReleaseScan(); }
  // The image that suits a result of this time best, if any. Older ones are discarded.
  std::optional<GreyImage> TakeImage(TimeNs result_time);

  const PoseIntake& poses() const { return poses_; }
  int sensors() const { return static_cast<int>(sensors_.size()); }
  // Null until the sensor's model is known.
  const v1::PacketFormat* packet_format(int sensor) const {
    return sensors_[sensor]->packet_format();
  }
  size_t waiting_bytes() const;
  // Drops the oldest scan of the sensor with the most waiting, for want of memory. One must wait.
  void ShedScan(absl::string_view reason);
  void OnResumed();

 private:
  bool IsDecoding() const;
  bool WantsScans() const { return live_ || !HasWork(); }
  // Whether a scan can be dropped or processed.
  bool HasWork() const;
  // As in TurnOrder. But a first sensor that has fallen silent still gives the results of the scans
  // that it did send.
  int PacingSensor() const;
  // A sensor whose oldest scan is stale or has no poses, if there is one.
  SensorIntake* FindScanToDrop() const;
  // Null, with a warning, if it was not declared.
  SensorIntake* Find(uint32_t sensor);
  void DecodePackets();
  // Whether the sensor's oldest scan, which has its poses, should wait for another sensor's.
  bool AwaitsOthers(int pacing) const;
  // The sensor whose oldest scan is next, if any is.
  std::optional<int> NextSensor() const;
  std::optional<DueScan> TakeScanOf(int sensor);

  bool live_;
  bool takes_poses_;
  Clock::duration max_wait_;
  size_t image_bytes_;  // 0 without a camera.
  SessionReport* report_;
  PoseIntake poses_;
  TurnOrder order_;
  std::vector<std::unique_ptr<SensorIntake>> sensors_;
  std::deque<GreyImage> images_;
  bool input_ended_ = false;
  int scans_this_step_ = 0;
  int turns_before_result_ = 0;  // Taken by other sensors while its scan was ready.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INPUT_INTAKE_H_
