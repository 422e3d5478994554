// Formats trial reports as text and as JSON.

#ifndef SIGHTLINE_LOADTEST_REPORT_FORMAT_H_
#define SIGHTLINE_LOADTEST_REPORT_FORMAT_H_

#include <optional>
#include <span>
#include <string>

#include "loadtest/report.h"

namespace sightline::load {

// A table with a row for each vehicle, and the use of processors and memory.
std::string ToText(const TrialReport& trial);

// One line, for the steps of a search.
std::string ToLine(const TrialReport& trial);

// `capacity` is the outcome of a search. docs/load-testing.md lists the keys.
std::string ToJson(std::span<const TrialReport> trials, std::optional<int> capacity);

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_REPORT_FORMAT_H_
