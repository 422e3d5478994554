#ifndef SIGHTLINE_ENGINE_CORE_NEAREST_NAME_H_
#define SIGHTLINE_ENGINE_CORE_NEAREST_NAME_H_

#include <span>
#include <string>

namespace sightline {

// The one of `known` that `typed` is most likely a typo of; empty if none is similar.
std::string NearestName(const std::string& typed, std::span<const std::string> known);

// "; did you mean NAME?" to end an error with, or nothing.
std::string DidYouMean(const std::string& typed, std::span<const std::string> known);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_NEAREST_NAME_H_
