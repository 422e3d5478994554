#include "service/ops/memory_budget.h"

#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <string>

#include "absl/strings/str_cat.h"

namespace sightline::service_internal {
namespace {

// The lowest limit of the process's cgroup and of those above it.
int64_t AvailableBytes() {
  int64_t bytes = int64_t{sysconf(_SC_PHYS_PAGES)} * sysconf(_SC_PAGESIZE);
  const auto limit_by = [&bytes](const std::string& path) {
    if (int64_t limit = 0; std::ifstream(path) >> limit) bytes = std::min(bytes, limit);
  };
  limit_by("/sys/fs/cgroup/memory/memory.limit_in_bytes");  // Version 1.
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    for (std::string group = line.substr(3) + "/"; !group.empty();) {
      group.resize(group.rfind('/'));
      limit_by("/sys/fs/cgroup" + group + "/memory.max");
    }
  }
  return bytes;
}

}  // namespace

MemoryBudget::MemoryBudget(int max_mib, int threads)
    : max_bytes_(max_mib > 0
                     ? int64_t{max_mib} << 20
                     : std::min(int64_t{std::max(threads, 2)} << 30, AvailableBytes() / 4 * 3)) {}

absl::Status MemoryBudget::Lease::GrowTo(int64_t bytes) {
  const int64_t growth = bytes - bytes_;
  if (growth <= 0) return absl::OkStatus();
  if (budget_->leased_bytes_.fetch_add(growth) + growth <= budget_->max_bytes_) {
    bytes_ = bytes;
    return absl::OkStatus();
  }
  budget_->leased_bytes_ -= growth;
  return absl::ResourceExhaustedError(
      absl::StrCat("the server's memory is used up: limits.max_memory_mib allows ",
                   budget_->max_bytes_ >> 20, " MiB"));
}

}  // namespace sightline::service_internal
