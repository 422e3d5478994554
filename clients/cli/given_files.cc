#include "clients/cli/given_files.h"

#include <sys/stat.h>

#include <map>
#include <optional>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"

namespace sightline::cli {
namespace {

namespace fs = std::filesystem;

using FileIdentity = std::pair<dev_t, ino_t>;

// As deep as any recording is, such as DRIVE/velodyne_points/data/0.bin. It also ends link cycles.
constexpr int kMaxFolderDepth = 3;

// Follows symbolic links.
std::optional<FileIdentity> IdentityOf(const fs::path& path) {
  struct stat facts;
  if (stat(path.c_str(), &facts) != 0) return std::nullopt;
  return FileIdentity{facts.st_dev, facts.st_ino};
}

struct ReplacedFiles {
  absl::Status CheckNoneIsIn(const fs::path& given, int depth) const {
    const std::optional<FileIdentity> identity = IdentityOf(given);
    if (!identity || identity == out) return absl::OkStatus();
    if (const auto clash = paths.find(*identity); clash != paths.end()) {
      return absl::InvalidArgumentError(absl::StrCat("writing ", clash->second.string(),
                                                     " would replace the input ", given.string(),
                                                     "; choose another --out"));
    }
    if (depth == kMaxFolderDepth) return absl::OkStatus();
    std::error_code error;
    for (fs::directory_iterator entry(given, error), end; !error && entry != end;
         entry.increment(error)) {
      if (absl::Status status = CheckNoneIsIn(*entry, depth + 1); !status.ok()) return status;
    }
    return absl::OkStatus();
  }

  std::optional<FileIdentity> out;
  std::map<FileIdentity, fs::path> paths;
};

}  // namespace

absl::Status CheckGivenFilesAreKept(const std::vector<fs::path>& given, const fs::path& out,
                                    const std::vector<fs::path>& replaced) {
  ReplacedFiles files = {.out = IdentityOf(out)};
  for (const fs::path& path : replaced) {
    if (const std::optional<FileIdentity> identity = IdentityOf(path)) {
      files.paths.emplace(*identity, path);
    }
  }
  if (files.paths.empty()) return absl::OkStatus();
  for (const fs::path& path : given) {
    if (absl::Status status = files.CheckNoneIsIn(path, 0); !status.ok()) return status;
  }
  return absl::OkStatus();
}

}  // namespace sightline::cli
