#include "clients/recordings/ros/unpacked_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {

absl::StatusOr<std::unique_ptr<UnpackedFile>> UnpackedFile::Create(
    const std::filesystem::path& packed, UnpackBudget* budget,
    absl::FunctionRef<bool(std::string_view)> is_wanted) {
  auto file = std::make_unique<UnpackedFile>();
  absl::Status status = file->Open();
  if (status.ok()) status = file->Fill(packed, budget, is_wanted);
  if (status.ok()) status = file->Name();
  if (!status.ok()) return status;
  return file;
}

UnpackedFile::~UnpackedFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (has_name_) unlink(path_.c_str());
}

// Where the file system allows it, the file has no name while it is filled.
absl::Status UnpackedFile::Open() {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(error);
  if (error)
    return absl::UnavailableError("$TMPDIR is no folder to unpack a bag in: " + error.message());
  std::string name = folder / "sightline-bag-XXXXXX";
  descriptor_ = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor_ < 0) return WriteError(name);
  path_ = name;
  const int nameless = access("/proc/self/fd", F_OK) == 0
                           ? open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600)
                           : -1;
  has_name_ = nameless < 0;
  if (has_name_) return absl::OkStatus();
  close(std::exchange(descriptor_, nameless));
  unlink(path_.c_str());
  return absl::OkStatus();
}

absl::Status UnpackedFile::Fill(const std::filesystem::path& packed, UnpackBudget* budget,
                                absl::FunctionRef<bool(std::string_view)> is_wanted) {
  std::error_code error;
  const size_t size = std::filesystem::file_size(packed, error);
  const int source = open(packed.c_str(), O_RDONLY | O_CLOEXEC);
  void* bytes = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, source, 0);
  close(source);
  if (bytes == MAP_FAILED) return FileError(packed, "cannot be read");
  bool has_begun = false;
  absl::Status refusal;
  const absl::Status status = DecompressInPieces(
      "zstd", {static_cast<const char*>(bytes), size}, budget, [&](std::string_view piece) {
        if (!piece.empty() && !std::exchange(has_begun, true) && !is_wanted(piece))
          refusal = FileError(packed, "holds no bag");
        while (refusal.ok() && !piece.empty()) {
          const ssize_t written = write(descriptor_, piece.data(), piece.size());
          if (written <= 0) refusal = WriteError(path_);
          if (written > 0) piece.remove_prefix(written);
        }
        return refusal.ok();
      });
  munmap(bytes, size);
  is_whole_ = status.ok();
  if (!refusal.ok()) return refusal;
  if (has_begun && !absl::IsResourceExhausted(status)) return absl::OkStatus();
  return FileError(packed, status.ok() ? "holds no bag" : status.message());
}

absl::Status UnpackedFile::Name() {
  const std::string nameless = absl::StrCat("/proc/self/fd/", descriptor_);
  has_name_ = has_name_ ||
              linkat(AT_FDCWD, nameless.c_str(), AT_FDCWD, path_.c_str(), AT_SYMLINK_FOLLOW) == 0;
  return has_name_ ? absl::OkStatus() : WriteError(path_);
}

}  // namespace sightline::internal
