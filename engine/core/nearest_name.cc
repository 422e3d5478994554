#include "engine/core/nearest_name.h"

#include <algorithm>
#include <string_view>
#include <vector>

#include "absl/strings/ascii.h"

namespace sightline {
namespace {

constexpr size_t kMaxTypedBytes = 128;
constexpr size_t kMinStemBytes = 4;

// The fewest insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector distance(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      size_t& best = distance[i][j] = i + j;
      if (i == 0 || j == 0) continue;
      best = std::min({distance[i - 1][j] + 1, distance[i][j - 1] + 1,
                       distance[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        best = std::min(best, distance[i - 2][j - 2] + 1);
      }
    }
  }
  return distance[a.size()][b.size()];
}

// What follows a dotted key's last dot, or a flag's dashes.
std::string_view Leaf(std::string_view name) {
  name.remove_prefix(name.rfind('.') + 1);
  return name.substr(std::min(name.size(), name.find_first_not_of('-')));
}

}  // namespace

std::string NearestName(const std::string& typed, std::span<const std::string> known) {
  if (typed.size() > kMaxTypedBytes) return "";
  const std::string lower = absl::AsciiStrToLower(typed);
  const std::string_view leaf = Leaf(lower);
  std::string nearest;
  size_t least = SIZE_MAX;
  for (const std::string& name : known) {
    // The right word in the wrong section, and a word cut short, count as typos too.
    const bool near = EditDistance(leaf, Leaf(name)) <= std::max<size_t>(1, leaf.size() / 3) ||
                      (leaf.size() >= kMinStemBytes && Leaf(name).find(leaf) != std::string::npos);
    if (const size_t distance = EditDistance(lower, name); near && distance < least) {
      least = distance;
      nearest = name;
    }
  }
  return nearest;
}

std::string DidYouMean(const std::string& typed, std::span<const std::string> known) {
  const std::string nearest = NearestName(typed, known);
  return nearest.empty() ? "" : "; did you mean " + nearest + "?";
}

}  // namespace sightline
