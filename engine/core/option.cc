#include "engine/core/option.h"

#include <cmath>
#include <limits>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "engine/core/nearest_name.h"
#include "engine/core/range_check.h"

namespace sightline {

OptionList InGroup(const std::string& group, OptionList options) {
  for (Option& option : options) option.key = group + "." + option.key;
  return options;
}

OptionList Join(std::initializer_list<OptionList> lists) {
  OptionList all;
  for (const OptionList& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

absl::Status CheckOptions(const OptionList& options) {
  absl::Status status;
  for (const auto& [key, field, min, max] : options) {
    if (const auto* real = std::get_if<double*>(&field)) {
      status.Update(CheckRange(key, **real, min, max));
    } else if (const auto* whole = std::get_if<int*>(&field)) {
      status.Update(CheckRange(key, **whole, min, max));
    }
  }
  return status;
}

absl::Status FindOption(const OptionList& options, const std::string& key, const Option** option) {
  std::vector<std::string> keys;
  for (const Option& candidate : options) {
    *option = &candidate;
    if (candidate.key == key) return absl::OkStatus();
    keys.push_back(candidate.key);
  }
  constexpr size_t kMaxShownBytes = 80;
  return absl::InvalidArgumentError(absl::StrFormat("there is no option \"%s\"%s",
                                                    absl::CHexEscape(key.substr(0, kMaxShownBytes)),
                                                    DidYouMean(key, keys)));
}

absl::Status SetOption(const Option& option, double value) {
  const auto must_be = [&](const char* kind) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%s is %g, but must be %s", option.key, value, kind));
  };
  if (const auto* real = std::get_if<double*>(&option.field)) {
    **real = value;
  } else if (const auto* whole = std::get_if<int*>(&option.field)) {
    if (value != std::trunc(value)) return must_be("a whole number");
    if (std::abs(value) > std::numeric_limits<int>::max()) {
      return CheckRange(option.key, value, option.min, option.max);
    }
    **whole = static_cast<int>(value);
  } else if (const auto* flag = std::get_if<bool*>(&option.field)) {
    if (value != 0 && value != 1) return must_be("0 or 1");
    **flag = value == 1;
  } else {
    return must_be("text");
  }
  return absl::OkStatus();
}

}  // namespace sightline
