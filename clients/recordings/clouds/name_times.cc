#include "clients/recordings/clouds/name_times.h"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <numeric>
#include <string>
#include <vector>

#include "absl/time/civil_time.h"

namespace sightline::internal {
namespace {

using Names = std::vector<std::string>;
using Times = std::vector<TimeNs>;

constexpr TimeNs kMinScanStepNs = 15'000'000;
constexpr TimeNs kMaxStepSinceBootNs = 2 * kNsPerSecond;
constexpr int kNanosecondDigits = 9;

struct NamedTime {
  int64_t seconds = 0;
  std::string fraction;
};

// In ascending order.
Times StepsBetween(Times times) {
  std::ranges::sort(times);
  std::adjacent_difference(times.begin(), times.end(), times.begin());
  times.erase(times.begin());
  std::ranges::sort(times);
  return times;
}

bool AreSpacedLikeScans(const Times& times, TimeNs max_step = std::numeric_limits<TimeNs>::max()) {
  if (times.size() < 2) return !times.empty() && max_step > kMaxStepSinceBootNs;
  const Times steps = StepsBetween(times);
  const TimeNs median = steps[steps.size() / 2];
  return steps.front() > 0 && median >= kMinScanStepNs && median <= max_step;
}

double Unevenness(const Times& times) {
  const Times steps = StepsBetween(times);
  double sum = 0;
  for (const TimeNs step : steps) sum += std::abs(step - steps[steps.size() / 2]);
  return sum;
}

// `count_digits` is 0 for decimal fractions, and otherwise the digits that padding would give them.
Times WithFractions(const std::vector<NamedTime>& named, size_t count_digits) {
  Times times;
  for (auto [seconds, fraction] : named) {
    if (fraction.size() < count_digits) fraction.insert(0, count_digits - fraction.size(), '0');
    fraction.resize(kNanosecondDigits, '0');
    times.push_back(seconds * kNsPerSecond + std::stoll(fraction));
  }
  return times;
}

Times WithEvenestFractions(const std::vector<NamedTime>& named) {
  if (named.empty()) return {};
  size_t digits = 0;
  for (const NamedTime& time : named) digits = std::max(digits, time.fraction.size());
  Times decimal = WithFractions(named, 0);
  if (digits == 0 || digits % 3 != 0) return decimal;
  Times counted = WithFractions(named, digits);
  // Decimals lose their last zeros when they are printed from doubles, which have under 9 digits.
  if (Unevenness(counted) == Unevenness(decimal))
    return digits == kNanosecondDigits ? counted : decimal;
  return Unevenness(counted) < Unevenness(decimal) ? counted : decimal;
}

// `pattern` captures the seconds and the fraction.
Times SecondsInNames(const Names& names, const RE2& pattern) {
  std::vector<NamedTime> named(names.size());
  for (size_t i = 0; i < names.size(); ++i) {
    if (!RE2::PartialMatch(names[i], pattern, &named[i].seconds, &named[i].fraction)) return {};
  }
  return WithEvenestFractions(named);
}

Times DatesInNames(const Names& names) {
  const RE2 pattern(
      R"((?:^|\D)((?:19|20)\d\d)\D?([01]\d)\D?([0-3]\d)\D{0,2}([0-2]\d)\D?([0-5]\d)\D?([0-5]\d)\D?(\d{0,9}))");
  std::vector<NamedTime> named(names.size());
  for (size_t i = 0; i < names.size(); ++i) {
    std::array<int, 6> n = {};
    if (!RE2::PartialMatch(names[i], pattern, &n[0], &n[1], &n[2], &n[3], &n[4], &n[5],
                           &named[i].fraction))
      return {};
    named[i].seconds =
        absl::CivilSecond(n[0], n[1], n[2], n[3], n[4], n[5]) - absl::CivilSecond(1970);
  }
  return WithEvenestFractions(named);
}

// The last number of each name that has 5 to 18 digits.
Times CountsInNames(const Names& names, TimeNs unit_ns) {
  const RE2 pattern(R"((?:^|\D)(\d{5,18})(?:\D+\d{0,4})*$)");
  Times times(names.size());
  for (size_t i = 0; i < names.size(); ++i) {
    if (!RE2::PartialMatch(names[i], pattern, &times[i]) ||
        times[i] > 4'000'000'000 * kNsPerSecond / unit_ns)
      return {};
    times[i] *= unit_ns;
  }
  return times;
}

}  // namespace

std::vector<TimeNs> TimesInNames(const std::vector<std::filesystem::path>& files) {
  Names names;
  for (const std::filesystem::path& file : files) names.push_back(file.stem());
  for (const char* since_1970 : {R"((?:^|\D)([1-3]\d{9})(\d{3}|\d{6}|\d{9})(?:\D|$))",
                                 R"((?:^|\D)([1-3]\d{9})(?:[._,-](\d+)|\D|$))"}) {
    if (Times times = SecondsInNames(names, RE2(since_1970)); AreSpacedLikeScans(times))
      return times;
  }
  if (Times times = DatesInNames(names); AreSpacedLikeScans(times)) return times;
  for (Times times : {SecondsInNames(names, RE2(R"((?:^|[^\d.])(\d{1,9})\.(\d+)\D*$)")),
                      SecondsInNames(names, RE2(R"((?:^|\D)(\d{1,9})[_-](\d{9})\D*$)")),
                      CountsInNames(names, 1), CountsInNames(names, 1000)}) {
    if (AreSpacedLikeScans(times, kMaxStepSinceBootNs)) return times;
  }
  return {};
}

}  // namespace sightline::internal
