// Reads the times of scans from the names of their files.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_NAME_TIMES_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_NAME_TIMES_H_

#include <filesystem>
#include <vector>

#include "engine/core/time.h"

namespace sightline::internal {

// A time for each file. Empty unless all names hold different times in one of these forms, with any
// text around them:
//
//   1700000000.25  1700000000_250000000   seconds since 1970, and a fraction
//   1700000000250  1700000000             ms, us, ns or whole seconds since 1970
//   2023-11-14-22-13-20-250               a date in UTC, with any separators or none
//   899.250  899_250000000  899250000     seconds, us or ns since boot
//
// Some tools do not pad the fraction, so that 1.5 is 5 ns after the second. Of the readings of a
// fraction, the one that spaces the scans most evenly is taken. Numbers that would put scans closer
// than a LiDAR's can be are counters, and no times.
std::vector<TimeNs> TimesInNames(const std::vector<std::filesystem::path>& files);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_NAME_TIMES_H_
