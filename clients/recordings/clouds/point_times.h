// Derives when a cloud's turn began and ended from the times of its points.
//
// Drivers give no unit, so it is inferred: of s, ms, us and ns, only one makes a cloud last 1 ms to
// 1 s. The bulk of the points decides, so that a few stray times cannot. A field that makes the
// turn longer than the time between two scans holds something else, such as the share of the turn.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_TIMES_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_TIMES_H_

#include <optional>
#include <span>
#include <string>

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
};

// Sets the times, the start azimuth and the direction of `cloud`, unless `times` is of no use. It
// has a value for each point, and is overwritten. `field` is its name.
CloudTiming ApplyPointTimes(const std::string& field, std::span<double> times,
                            const CloudStamp& stamp, PointCloud* cloud, WarningsByCause* warnings);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_TIMES_H_
