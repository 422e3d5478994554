#include "service/session/input/intake.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "engine/core/check.h"
#include "service/ops/limits.h"

namespace sightline::service_internal {

Intake::Intake(const SessionSetup& setup, std::vector<std::unique_ptr<PacketAssembler>> assemblers,
               double max_sensor_wait_s, SessionReport* report)
    : live_(setup.mode == v1::MODE_LIVE),
      takes_poses_(setup.engine.pose_source != PoseSource::kOdometry),
      max_wait_(ToDuration(max_sensor_wait_s)),
      image_bytes_(
          setup.engine.camera ? setup.engine.camera->width_px * setup.engine.camera->height_px : 0),
      report_(report),
      poses_(setup.vehicle_from_pose_source, setup.pose_time_offset),
      order_(setup.engine.sensors(), live_, FromSeconds(max_sensor_wait_s)) {
  for (std::unique_ptr<PacketAssembler>& assembler : assemblers) {
    sensors_.push_back(std::make_unique<SensorIntake>(setup, sensors(), std::move(assembler),
                                                      &poses_, &order_, report));
  }
  WaitForPoses(true);
}

SensorIntake* Intake::Find(uint32_t sensor) {
  if (sensor < sensors_.size()) return sensors_[sensor].get();
  report_->Warn(v1::WARNING_CAUSE_BAD_REQUEST,
                absl::StrCat("data of sensor ", sensor, " was dropped: only ",
                             sensors() == 1 ? "sensor 0 was"
                                            : absl::StrCat("sensors 0 to ", sensors() - 1, " were"),
                             " declared"));
  return nullptr;
}

void Intake::AddPackets(std::shared_ptr<const v1::PacketBatch> batch, const Delivery& delivery) {
  report_->CountPackets(batch->packets_size());
  if (SensorIntake* sensor = Find(batch->sensor())) sensor->AddPackets(std::move(batch), delivery);
  DecodePackets();
}

void Intake::AddPackets(const v1::CompressedPackets& compressed, const Delivery& delivery) {
  SensorIntake* sensor = Find(compressed.sensor());
  if (sensor == nullptr) return;
  if (auto batch = sensor->Expand(compressed)) AddPackets(std::move(batch), delivery);
}

void Intake::AddCloud(const std::shared_ptr<const v1::PointCloud>& cloud,
                      const Delivery& delivery) {
  if (SensorIntake* sensor = Find(cloud->sensor())) sensor->AddCloud(cloud, delivery);
}

void Intake::AddCloud(const v1::CompressedCloud& compressed, const Delivery& delivery) {
  if (SensorIntake* sensor = Find(compressed.cloud().sensor()))
    sensor->AddCloud(compressed, delivery);
}

void Intake::SkipScans(uint32_t sensor, uint32_t scans) {
  if (sensor < sensors_.size()) sensors_[sensor]->SkipScans(scans);
}

void Intake::AddPoses(const v1::PoseBatch& batch) {
  SIGHTLINE_DCHECK(WantsInput());
  report_->CountPoses(batch.poses_size());
  if (!takes_poses_) {
    report_->Warn(v1::WARNING_CAUSE_BAD_REQUEST, "poses were dropped: the session has no_poses");
    return;
  }
  for (const v1::TimedPose& pose : batch.poses()) {
    if (const absl::Status status = poses_.Add(pose); !status.ok()) {
      report_->Warn(
          v1::WARNING_CAUSE_BAD_POSE,
          absl::StrCat("the pose at ", pose.time_ns(), " ns was dropped: ", status.message()));
    }
  }
}

void Intake::AddImage(const v1::GreyImage& image) {
  const auto drop = [this](const auto&... reason) {
    report_->Warn(v1::WARNING_CAUSE_BAD_IMAGE, absl::StrCat("an image was dropped: ", reason...));
  };
  if (image_bytes_ == 0) return drop("no camera was declared");
  if (image.pixels().size() != image_bytes_)
    return drop("it has ", image.pixels().size(), " bytes, but the camera has ", image_bytes_,
                " pixels");
  if (!IsValidTime(image.time_ns())) return drop("its time is out of range");
  // A camera that is faster than the LiDAR is normal. One image for each result is used.
  if (images_.size() == kMaxWaitingImages) images_.pop_front();
  images_.push_back({image.time_ns(), {image.pixels().begin(), image.pixels().end()}});
}

std::optional<GreyImage> Intake::TakeImage(TimeNs result_time) {
  while (images_.size() > 1 && images_[1].time <= result_time) images_.pop_front();
  if (images_.empty()) return std::nullopt;
  // A later image waits for a later result, unless the next would push it out. The engine refuses
  // one that is on another clock.
  const TimeNs ahead = images_.front().time - result_time;
  if (ahead > 0 && ahead < kNsPerSecond && images_.size() < kMaxWaitingImages) return std::nullopt;
  GreyImage image = std::move(images_.front());
  images_.pop_front();
  return image;
}

void Intake::EndInput(bool flush_partial_turn) {
  for (const auto& sensor : sensors_) sensor->EndInput(flush_partial_turn);
  input_ended_ = true;
}

void Intake::WaitForPoses(bool wait) {
  for (const auto& sensor : sensors_) sensor->WaitForPoses(wait && takes_poses_);
  order_.set_follows_odometry(!wait || !takes_poses_);
}

void Intake::OnResumed() {
  for (const auto& sensor : sensors_) sensor->OnResumed();
}

size_t Intake::waiting_bytes() const {
  size_t bytes = 0;
  for (const auto& sensor : sensors_) bytes += sensor->queue().bytes();
  return bytes;
}

void Intake::ShedScan(absl::string_view reason) {
  const auto fullest = std::ranges::max_element(
      sensors_, {}, [](const auto& sensor) { return sensor->queue().bytes(); });
  (*fullest)->DropOldestScan(v1::WARNING_CAUSE_NO_MEMORY, reason);
}

bool Intake::IsDecoding() const { return std::ranges::any_of(sensors_, &SensorIntake::decoding); }

bool Intake::HasWork() const { return FindScanToDrop() != nullptr || NextSensor(); }

int Intake::PacingSensor() const {
  const ScanQueue& first = sensors_[0]->queue();
  const bool first_has_a_scan =
      !first.empty() && !order_.IsFailing(0) && !order_.IsOvertaken(0, first.oldest().end_time);
  return first_has_a_scan ? 0 : order_.pacing_sensor();
}

SensorIntake* Intake::FindScanToDrop() const {
  for (int sensor = 0; sensor < sensors(); ++sensor) {
    const ScanQueue& queue = sensors_[sensor]->queue();
    if (!queue.HasDue() || queue.NextAction() == ScanQueue::Action::kProcess) continue;
    // A scan is not skipped for a newer one that would have to wait.
    const bool newer_must_wait = queue.NextAction() == ScanQueue::Action::kSkip &&
                                 !queue.IsOverfull() && sensor != PacingSensor() &&
                                 order_.IsEarly(queue.second_oldest().end_time);
    if (!newer_must_wait) return sensors_[sensor].get();
  }
  return nullptr;
}

void Intake::DecodePackets() {
  // A batch can hold thousands of turns, and must not keep a worker for all of them.
  constexpr int kMaxScansPerStep = 32;
  for (const auto& sensor : sensors_) {
    while (sensor->decoding() && WantsScans() && scans_this_step_ < kMaxScansPerStep)
      scans_this_step_ += sensor->DecodePacket();
  }
}

bool Intake::AwaitsOthers(int pacing) const {
  const ScanQueue& queue = sensors_[pacing]->queue();
  return !input_ended_ && queue.size() == 1 && order_.AwaitsOthers(queue.oldest().end_time);
}

std::optional<Clock::time_point> Intake::end_of_wait() const {
  const int pacing = PacingSensor();
  const ScanQueue& queue = sensors_[pacing]->queue();
  if (!live_ || !queue.HasDue() || !AwaitsOthers(pacing)) return std::nullopt;
  return queue.oldest().arrival + max_wait_;
}

std::optional<int> Intake::NextSensor() const {
  const int pacing = PacingSensor();
  std::optional<int> earliest;
  const auto end_of = [this](int sensor) { return sensors_[sensor]->queue().oldest().end_time; };
  for (int sensor = 0; sensor < sensors(); ++sensor) {
    const ScanQueue& queue = sensors_[sensor]->queue();
    if (sensor == pacing || !queue.HasDue()) continue;
    const bool can_wait =
        !queue.IsOverfull() && (!input_ended_ || !sensors_[pacing]->queue().empty());
    if (can_wait && order_.IsEarly(end_of(sensor))) continue;
    if (!earliest || end_of(sensor) < end_of(*earliest)) earliest = sensor;
  }
  const ScanQueue& queue = sensors_[pacing]->queue();
  if (!queue.HasDue()) return earliest;
  // A live session that is behind must still get to its results.
  const bool others_had_their_turn = live_ && turns_before_result_ >= sensors() - 1;
  if (others_had_their_turn) return pacing;
  if (earliest && end_of(*earliest) <= end_of(pacing) + TurnOrder::kSlackNs) return earliest;
  const bool waits =
      AwaitsOthers(pacing) && (!live_ || Clock::now() < queue.oldest().arrival + max_wait_);
  return waits ? earliest : pacing;
}

std::optional<DueScan> Intake::TakeScanOf(int sensor) {
  SensorIntake& intake = *sensors_[sensor];
  const TimeNs end_time = intake.queue().oldest().end_time;
  const bool overtaken = order_.IsOvertaken(sensor, end_time);
  if (sensor == 0 && overtaken) {
    intake.DropOldestScan(v1::WARNING_CAUSE_SCAN_SKIPPED,
                          "it came so late that another sensor has stood in for it");
    return std::nullopt;
  }
  const int pacing = PacingSensor();
  if (sensor != pacing && sensors_[pacing]->queue().HasDue()) ++turns_before_result_;
  std::optional<DueScan> due = intake.TakeScan();
  if (due && (sensor == 0 || sensor == pacing) && !overtaken) {
    due->result_number = sensor == 0 ? due->number : sensors_[0]->TakeScanNumber();
    order_.NoteResult(sensor, end_time);
    turns_before_result_ = 0;
  }
  return due;
}

std::optional<DueScan> Intake::TakeScan() {
  std::optional<DueScan> due;
  scans_this_step_ = 0;
  DecodePackets();
  while (!due) {
    if (SensorIntake* stale = FindScanToDrop()) {
      stale->DropOldestScan();
    } else if (const std::optional<int> sensor = NextSensor()) {
      due = TakeScanOf(*sensor);
    } else {
      break;
    }
    DecodePackets();
  }
  return due;
}

}  // namespace sightline::service_internal
