#ifndef SIGHTLINE_ENGINE_PIPELINE_OPTION_VALUES_H_
#define SIGHTLINE_ENGINE_PIPELINE_OPTION_VALUES_H_

#include <string>
#include <utility>
#include <vector>

#include "engine/engine_options.h"

namespace sightline {

// Options as a flat list of names and numbers, so that two sets can be compared.
using OptionValues = std::vector<std::pair<std::string, double>>;

// Those that a Workspace is built from.
OptionValues WorkspaceOptionValues(EngineOptions options);
// Those, and the facts about the vehicle.
OptionValues AllOptionValues(const EngineOptions& options);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PIPELINE_OPTION_VALUES_H_
