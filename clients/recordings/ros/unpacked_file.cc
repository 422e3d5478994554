#include "clients/recordings/ros/unpacked_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "clients/recordings/ros/decompress.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {

absl::StatusOr<std::unique_ptr<UnpackedFile>> UnpackedFile::Create(
    const std::filesystem::path& packed) {
  std::error_code error;
  std::string name = std::filesystem::temp_directory_path(error) / "sightline-bag-XXXXXX";
  const int created = mkstemp(name.data());
  if (created < 0) return WriteError(name);
  close(created);
  auto file = std::make_unique<UnpackedFile>();
  file->path_ = name;
  // Where the file system allows, the file has no name while it grows, so a kill leaves nothing.
  const std::unique_ptr<FILE, int (*)(FILE*)> unnamed(
      fdopen(open(file->path_.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600), "w"),
      fclose);
  const std::string growing =
      unnamed ? "/proc/self/fd/" + std::to_string(fileno(unnamed.get())) : name;
  if (unnamed) unlink(name.c_str());

  const size_t size = std::filesystem::file_size(packed, error);
  const int source = open(packed.c_str(), O_RDONLY | O_CLOEXEC);
  void* bytes = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, source, 0);
  close(source);
  if (bytes == MAP_FAILED) return FileError(packed, "cannot be read");
  std::ofstream target(growing, std::ios::binary);
  const absl::Status status = DecompressInPieces(
      "zstd", {static_cast<const char*>(bytes), size},
      [&](std::string_view piece) { return target.write(piece.data(), piece.size()).good(); });
  munmap(bytes, size);
  if (!target.flush()) return WriteError(name);
  if (!status.ok()) return FileError(packed, status.message());
  if (unnamed &&
      linkat(AT_FDCWD, growing.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0) {
    return WriteError(name);
  }
  return file;
}

UnpackedFile::~UnpackedFile() {
  std::error_code error;
  std::filesystem::remove(path_, error);
}

}  // namespace sightline::internal
