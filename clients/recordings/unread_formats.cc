#include "clients/recordings/unread_formats.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <iterator>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

struct UnreadFormat {
  const char* name;
  std::string_view magic;
  size_t magic_at;
  const char* extension;
  const char* cure;
};

constexpr const char* kExportScans =
    "export a PCD or PLY file for each scan, in the sensor's frame";
constexpr const char* kUnpack = "unpack it first";

constexpr auto kUnreadFormats = std::to_array<UnreadFormat>({
    {"LAS", "LASF", 0, ".las", kExportScans},
    {"E57", "ASTM-E57", 0, ".e57", kExportScans},
    {"Ouster's OSF", "OSF$", 8, ".osf", "save it as a pcap or a bag with ouster-cli"},
    {"Livox's LVX", "livox_tech", 0, ".lvx", kExportScans},
    {"NumPy's format", "\x93NUMPY", 0, ".npy", "write each array with tofile() as a .bin file"},
    {"a ROS bag older than version 2.0", "#ROSRECORD", 0, nullptr, "migrate it with rosbag fix"},
    {"a gzip archive", "\x1F\x8B", 0, ".gz", kUnpack},
    {"an xz archive", "\xFD\x37zXZ", 0, ".xz", kUnpack},
    {"a zip archive", "PK\3\4", 0, ".zip", kUnpack},
    {"a tar archive", "ustar", 257, ".tar", kUnpack},
});

std::string DescribeUnreadFile(const std::filesystem::path& path) {
  const std::string start = ReadFileStart(path, 512);
  for (const UnreadFormat& format : kUnreadFormats) {
    const bool has_magic = start.size() > format.magic_at &&
                           start.compare(format.magic_at, format.magic.size(), format.magic) == 0;
    if (has_magic || (format.extension != nullptr && ExtensionOf(path) == format.extension)) {
      return absl::StrCat("is ", format.name, ", which is not read; ", format.cure);
    }
  }
  return "";
}

}  // namespace

std::string DescribeUnreadFormat(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) {
    return std::filesystem::file_size(path, error) == 0 ? "is empty" : DescribeUnreadFile(path);
  }
  // One archive in a folder does not say what the folder is.
  const std::vector<std::filesystem::path> files = ListFiles(path);
  if (files.empty()) return "";
  const std::filesystem::path& middle = files[files.size() / 2];
  const bool is_typical =
      2 * std::ranges::count(files, ExtensionOf(middle), ExtensionOf) > std::ssize(files);
  const std::string description = is_typical ? DescribeUnreadFile(middle) : "";
  return description.empty() ? "" : absl::StrCat(middle.filename().string(), " ", description);
}

}  // namespace sightline::internal
