#include "clients/recordings/ros/bag_parts.h"

#include <re2/re2.h>
#include <yaml-cpp/yaml.h>

#include <deque>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

constexpr const char* kMetadataFile = "metadata.yaml";

fs::path MetadataOf(const fs::path& path) {
  return path.filename() == kMetadataFile ? path : path / kMetadataFile;
}

// A part may have been compressed or unpacked since the metadata was written.
fs::path ExistingForm(const fs::path& part) {
  const fs::path other = part.extension() == ".zstd" ? fs::path(part).replace_extension()
                                                     : fs::path(part.string() + ".zstd");
  std::error_code error;
  return !fs::exists(part, error) && fs::exists(other, error) ? other : part;
}

// The files of bags, by their names without extensions. A recorder that died while it compressed a
// part leaves both forms, of which the plain one is whole.
std::map<std::string, fs::path> BagFilesByStem(const fs::path& folder) {
  const RE2 bag_name(R"((?i)(.*)\.(?:db3|mcap|bag)(?:\.zstd|\.active)?)");
  const RE2 scan_name(R"((?i).*\.(?:pcd|ply|bin))");
  std::map<std::string, fs::path> files;
  size_t scans = 0;
  for (const fs::path& file : ListFiles(folder)) {
    if (std::string stem; RE2::FullMatch(file.filename().string(), bag_name, &stem))
      files.try_emplace(stem, file);
    if (RE2::FullMatch(file.filename().string(), scan_name)) ++scans;
  }
  // Scans are often extracted beside their bag, and are then what is meant.
  if (scans > files.size()) files.clear();
  return files;
}

// The names are NAME_N, NAME_DATE_N or N_NAME_DATE. Returns the bag's name, and the part's number.
std::optional<std::pair<std::string, int>> SplitPartName(const std::string& stem) {
  static const LazyRE2 kNumberFirst = {R"((\d{1,6})_(.*)_\d{4}(?:[_-]\d\d){5})"};
  static const LazyRE2 kNumberLast = {R"((.*?)_?(?:\d{4}(?:-\d\d){5})?_(0|[1-9]\d{0,5}))"};
  std::pair<std::string, int> part;
  if (RE2::FullMatch(stem, *kNumberFirst, &part.second, &part.first) ||
      RE2::FullMatch(stem, *kNumberLast, &part.first, &part.second))
    return part;
  return std::nullopt;
}

}  // namespace

bool HasBagMetadata(const fs::path& path) {
  return ReadTextFile(MetadataOf(path)).value_or("").find("rosbag2") != std::string::npos;
}

absl::StatusOr<std::deque<fs::path>> PartsInMetadata(const fs::path& path) {
  constexpr size_t kMaxBytes = 8 << 20;  // Parsed, YAML takes a hundred times its size.
  const fs::path metadata = MetadataOf(path);
  const absl::StatusOr<std::string> text = ReadTextFile(metadata);
  if (!text.ok()) return text.status();
  if (text->size() > kMaxBytes)
    return FileError(metadata, absl::StrCat("has over ", kMaxBytes >> 20,
                                            " MiB, the limit for a bag's metadata"));
  std::deque<fs::path> files;
  std::set<fs::path> listed;
  try {
    // Early versions put the folder's name in front, which is wrong once it has been renamed.
    for (const auto& name :
         YAML::Load(*text)["rosbag2_bagfile_information"]["relative_file_paths"]) {
      const fs::path part = metadata.parent_path() / fs::path(name.as<std::string>()).filename();
      if (listed.insert(part).second) files.push_back(ExistingForm(part));
    }
  } catch (const YAML::Exception& exception) {
    return FileError(metadata, exception.what());
  }
  if (files.empty()) return FileError(metadata, "lists no relative_file_paths");
  return files;
}

std::deque<fs::path> PartsInFolder(const fs::path& folder) {
  const std::map<std::string, fs::path> files = BagFilesByStem(folder);
  if (files.size() == 1) return {files.begin()->second};
  std::map<int, fs::path> by_number;
  std::set<std::string> bags;
  for (const auto& [stem, file] : files) {
    const auto part = SplitPartName(stem);
    if (!part || !by_number.try_emplace(part->second, file).second) return {};
    bags.insert(part->first);
  }
  if (bags.size() != 1) return {};
  std::deque<fs::path> parts;
  for (const auto& [number, file] : by_number) {
    if (!parts.empty() && !by_number.contains(number - 1))
      parts.push_back(folder / absl::StrCat("part ", number - 1));
    parts.push_back(file);
  }
  return parts;
}

}  // namespace sightline::internal
