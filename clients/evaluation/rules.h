// The thresholds that decide which objects are scored. docs/evaluation.md gives the reasons.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_RULES_H_
#define SIGHTLINE_CLIENTS_EVALUATION_RULES_H_

namespace sightline::eval {

// A road user is visible in a scan that holds this many of its returns.
inline constexpr int kMinPoints = 10;
// Objects are scored up to this distance from the sensor to the centre of their box.
inline constexpr double kHorizonM = 50;
// The driving tasks are not scored in the first scans of a drive.
inline constexpr int kWarmUpScans = 10;

// Between these two speeds a road user may be called moving, but need not be.
inline constexpr double kStandingMps = 0.7;
inline constexpr double kMovingMps = 1;
// A moving object is required only after it has been visible in this many scans.
inline constexpr int kGraceScans = 5;

}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_RULES_H_
