#include "clients/recordings/rig/merged_recording.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "engine/core/check.h"

namespace sightline {
namespace {

// A larger step in a sensor's times is a fault of its clock, or a cut in the recording.
constexpr TimeNs kClockStepNs = kNsPerSecond;

bool IsSensorData(const Record& record) {
  return std::holds_alternative<PointCloud>(record) || std::holds_alternative<PacketBatch>(record);
}

// One sensor's recording, read far enough ahead to know when its next record is due.
class MergeSource {
 public:
  MergeSource(std::unique_ptr<Recording> recording, int sensor)
      : recording_(std::move(recording)), sensor_(sensor) {}

  // Reads on to the second piece of sensor data, which shows whether the first has a stray time.
  void ReadAhead() {
    constexpr size_t kMaxAhead = 10'000;
    while (more_.value_or(false) && data_times_.size() < 2 && ahead_.size() < kMaxAhead) {
      Record record;
      more_ = recording_->Next(&record);
      if (!more_.value_or(false)) return;
      if (auto* cloud = std::get_if<PointCloud>(&record)) {
        cloud->sensor = sensor_;
      } else if (auto* batch = std::get_if<PacketBatch>(&record)) {
        for (Packet& packet : *batch) packet.sensor = sensor_;
      } else if (sensor_ > 0 && SendTimeOf(record)) {
        continue;
      }
      if (IsSensorData(record)) data_times_.push_back(SendTimeOf(record).value_or(0));
      ahead_.push_back(std::move(record));
    }
  }

  bool empty() const { return ahead_.empty(); }
  absl::Status TakeError() { return std::exchange(more_, false).status(); }

  std::optional<TimeNs> next_data_time() const {
    return data_times_.empty() ? std::nullopt : std::optional(data_times_.front());
  }

  // When the next record is due. A pose that a reader puts before a scan stays there.
  TimeNs DueTime() const {
    const std::optional<TimeNs> own = SendTimeOf(ahead_.front());
    if (!own) return std::numeric_limits<TimeNs>::min();
    // The other sensors get time to reach the same cut.
    if (IsAtCut()) return *last_time_ + kClockStepNs / 2;
    if (data_times_.empty()) return *own;
    const bool is_stray = last_time_ && data_times_.size() > 1 &&
                          data_times_[0] - kClockStepNs > std::max(*last_time_, data_times_[1]) &&
                          data_times_[1] >= *last_time_;
    return std::min(*own, is_stray ? *last_time_ : data_times_[0]);
  }

  // Whether the next data's time has gone back for good, as where a recording starts again.
  bool IsAtCut() const {
    return last_time_ && data_times_.size() > 1 &&
           std::max(data_times_[0], data_times_[1]) < *last_time_ - kClockStepNs;
  }
  void PassCut() { last_time_.reset(); }

  Record Take() {
    if (IsSensorData(ahead_.front())) {
      last_time_ = std::max(DueTime(), last_time_.value_or(0));
      data_times_.pop_front();
    }
    Record record = std::move(ahead_.front());
    ahead_.pop_front();
    return record;
  }

 private:
  std::unique_ptr<Recording> recording_;
  int sensor_;
  absl::StatusOr<bool> more_ = true;
  std::deque<Record> ahead_;
  std::deque<TimeNs> data_times_;  // Of the sensor data in `ahead_`.
  std::optional<TimeNs>
      last_time_;  // The latest at which sensor data were due, since the last cut.
};

class MergedRecording final : public Recording {
 public:
  MergedRecording(RecordingInfo info, std::vector<std::unique_ptr<Recording>> sources,
                  const std::vector<std::string>& warnings)
      : info_(std::move(info)), warnings_(warnings.begin(), warnings.end()) {
    SIGHTLINE_CHECK(sources.size() == info_.other_sensors.size() + 1);
    for (auto& source : sources) sources_.emplace_back(std::move(source), sources_.size());
  }

  const RecordingInfo& info() const override { return info_; }

  absl::StatusOr<bool> Next(Record* record) override {
    for (size_t sensor = 0; sensor < sources_.size(); ++sensor) {
      MergeSource& source = sources_[sensor];
      source.ReadAhead();
      const absl::Status error = source.empty() ? source.TakeError() : absl::OkStatus();
      if (error.ok()) continue;
      if (sensor == 0) return error;
      Warn(sensor, absl::StrCat(error.message(), "; the other sensors go on"));
    }
    if (!std::exchange(has_begun_, true)) WarnOfOtherClocks();
    if (!warnings_.empty()) {
      *record = RecordingWarning{std::move(warnings_.front())};
      warnings_.pop_front();
      return true;
    }
    MergeSource* next = Earliest();
    if (next == nullptr) return false;
    if (next->IsAtCut()) {
      for (MergeSource& source : sources_) source.PassCut();
      next = Earliest();
    }
    *record = next->Take();
    return true;
  }

 private:
  MergeSource* Earliest() {
    MergeSource* earliest = nullptr;
    for (size_t i = 1; i <= sources_.size(); ++i) {
      MergeSource& source = sources_[i % sources_.size()];
      if (!source.empty() && (earliest == nullptr || source.DueTime() < earliest->DueTime()))
        earliest = &source;
    }
    return earliest;
  }

  void WarnOfOtherClocks() {
    constexpr double kMaxStartApartS = 30;
    const std::optional<TimeNs> first = sources_.front().next_data_time();
    for (size_t sensor = 1; first && sensor < sources_.size(); ++sensor) {
      const double later_s =
          ToSeconds(sources_[sensor].next_data_time().value_or(*first)) - ToSeconds(*first);
      if (std::abs(later_s) < kMaxStartApartS) continue;
      Warn(sensor,
           absl::StrFormat("its data begin %.0f s %s the first sensor's. Each scan counts at "
                           "its own time, so all sensors must be stamped on one clock",
                           std::abs(later_s), later_s > 0 ? "after" : "before"));
    }
  }

  void Warn(size_t sensor, const std::string& message) {
    warnings_.push_back(
        absl::StrCat("sensor ", info_.other_sensors[sensor - 1].name, ": ", message));
  }

  RecordingInfo info_;
  std::deque<MergeSource> sources_;
  std::deque<std::string> warnings_;
  bool has_begun_ = false;
};

}  // namespace

std::unique_ptr<Recording> MergeRecordings(RecordingInfo info,
                                           std::vector<std::unique_ptr<Recording>> sources,
                                           const std::vector<std::string>& warnings) {
  return std::make_unique<MergedRecording>(std::move(info), std::move(sources), warnings);
}

}  // namespace sightline
