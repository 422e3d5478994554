// Derives when a cloud's turn began and ended from the times of its points. Where no spinning head
// explains them, the points keep their own times.
//
// Drivers give no unit, so it is inferred: of s, ms, us and ns, only one makes a cloud last 1 ms to
// 1 s. The bulk of the points decides, so that a few stray times cannot. A field that makes the
// turn longer than the time between two scans holds something else, such as the share of the turn.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_TIMES_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_TIMES_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "clients/recordings/warnings_by_cause.h"
#include "engine/core/point_cloud.h"

namespace sightline::internal {

// The time that a file or a message gives for a cloud.
struct CloudStamp {
  TimeNs time = 0;
  bool guessed = false;            // If so, absolute point times take precedence.
  std::optional<TimeNs> interval;  // The usual time between the source's stamps, if it is known.
};

// What the point times have shown.
struct CloudTiming {
  TimeNs duration =
      0;  // From the first point to the last. Less than the turn if the cloud is a part.
  bool absolute = false;  // The cloud's time does not depend on its stamp.
  // The points' times, for a cloud that fits a turn much longer than the time between clouds. It is
  // a part of a turn, or else one sweep of a mirror, and only the next cloud shows which.
  std::vector<float> sweep_times_s;
};

// Sets the times of `cloud`, and either its start azimuth and direction or its points' own times,
// unless `times` is of no use. That has a value for each point, and is overwritten. `field` is its
// name. `has_spun` is kept between the clouds of one sensor: once it has shown a turn, a cloud
// that fits none has wrong times, and counts as deskewed.
CloudTiming ApplyPointTimes(const std::string& field, std::span<double> times,
                            const CloudStamp& stamp, PointCloud* cloud, bool* has_spun,
                            WarningsByCause* warnings);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_TIMES_H_
