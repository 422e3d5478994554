#include "tests/fuzz/reader_checks.h"

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>

#include "tests/clients/recordings/made_files.h"
#include "tests/clients/recordings/played.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

const ScratchFolder& Folder() {
  static const ScratchFolder folder;
  return folder;
}

void Check(const Played& played) {
  const std::string broken = BrokenPromise(played);
  if (broken.empty()) return;
  std::fputs(broken.c_str(), stderr);
  std::abort();
}

}  // namespace

void CheckRecording(std::string_view magic, std::span<const uint8_t> bytes) {
  Check(PlayAll(Folder().Write("input", std::string(magic).append(bytes.begin(), bytes.end()))));
}

void CheckBinFile(std::span<const uint8_t> bytes) {
  Check(PlayAll(Folder().Write("scan.bin", std::string(bytes.begin(), bytes.end()))));
}

void CheckPoseFile(std::span<const uint8_t> bytes) {
  static const std::filesystem::path scan = Folder().Write("scan.pcd", Pcd("binary"));
  Check(PlayAll(scan,
                {.pose_file = Folder().Write("poses", std::string(bytes.begin(), bytes.end()))}));
}

}  // namespace sightline::test
