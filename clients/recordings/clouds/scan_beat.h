// Puts clouds that were stamped on arrival back on their sensor's beat.
//
// After a stall, such clouds come in a bunch: a gap, and then stamps closer together than a sensor
// can scan. So a cloud that follows a gap is held until the next one shows whether a bunch has
// begun. Close stamps without a gap before them cannot be the scans of one sensor.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_SCAN_BEAT_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_SCAN_BEAT_H_

#include <optional>
#include <span>
#include <vector>

#include "clients/recordings/warnings_by_cause.h"
#include "engine/core/point_cloud.h"

namespace sightline::internal {

// The median time between `stamps`, apart from those in a bunch. Nullopt if they are too few.
std::optional<TimeNs> UsualInterval(std::span<const TimeNs> stamps);

class ScanBeat {
 public:
  // Without an interval, clouds pass unchanged. With `keeps_numbers`, a cloud that has no place on
  // the beat is emptied instead of dropped.
  ScanBeat(std::optional<TimeNs> interval, bool keeps_numbers)
      : interval_(interval), keeps_numbers_(keeps_numbers) {}

  // Appends the clouds whose times are now settled to `settled`.
  void Add(PointCloud cloud, std::vector<PointCloud>* settled, WarningsByCause* warnings);
  void Flush(std::vector<PointCloud>* settled, WarningsByCause* warnings) {
    Release(std::nullopt, settled, warnings);
  }

 private:
  // `next_time` is the start of the cloud that follows the held ones.
  void Release(std::optional<TimeNs> next_time, std::vector<PointCloud>* settled,
               WarningsByCause* warnings);
  void Settle(PointCloud cloud, std::vector<PointCloud>* settled, WarningsByCause* warnings);

  std::optional<TimeNs> interval_;
  bool keeps_numbers_;
  TimeNs beat_ = 0;  // The interval, or a turn's duration if clouds have been joined.
  TimeNs min_step_ = 0;
  std::optional<TimeNs> last_time_;  // The start of the last settled cloud.
  TimeNs last_end_time_ = 0;
  std::vector<PointCloud> held_;
  bool is_bunch_ = false;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_SCAN_BEAT_H_
