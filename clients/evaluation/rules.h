#ifndef SIGHTLINE_CLIENTS_EVALUATION_RULES_H_
#define SIGHTLINE_CLIENTS_EVALUATION_RULES_H_

// What counts. docs/evaluation.md gives the reasons.

namespace sightline::eval {

// A road user is visible in a scan that holds this many of its returns.
inline constexpr int kMinPoints = 10;
// From the sensor to a box's centre.
inline constexpr double kHorizonM = 50;
// The driving tasks are not scored in the first scans of a drive.
inline constexpr int kWarmUpScans = 10;

// Between these two speeds a road user may be called moving, but need not be.
inline constexpr double kStandingMps = 0.7;
inline constexpr double kMovingMps = 1;
// Among all moving objects, one is required after it has been visible in this many scans.
inline constexpr int kGraceScans = 5;

}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_RULES_H_
