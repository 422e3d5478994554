#ifndef SIGHTLINE_ENGINE_CORE_OPTION_H_
#define SIGHTLINE_ENGINE_CORE_OPTION_H_

#include <initializer_list>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/status.h"

// An options struct lists its fields once, in its method List. Validation, the configuration file,
// the options that a client sends and the reference in the docs all go by that list.

namespace sightline {

struct Option {
  std::string key;  // Such as "grid.cell_size_m".
  std::variant<double*, int*, bool*, std::string*> field;
  double min = 0;  // The range of a number.
  double max = 0;
};
using OptionList = std::vector<Option>;

// Puts "group." before every key.
OptionList InGroup(const std::string& group, OptionList options);
OptionList Join(std::initializer_list<OptionList> lists);

// Names the first number that is outside its range or NaN.
absl::Status CheckOptions(const OptionList& options);

// An unknown key is an error that suggests the nearest.
absl::Status FindOption(const OptionList& options, const std::string& key, const Option** option);

// Fails unless the field's type can hold `value`; a bool takes 0 or 1. One option's range may
// depend on another, so call CheckOptions on a new list once all are set.
absl::Status SetOption(const Option& option, double value);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_OPTION_H_
