#ifndef SIGHTLINE_TESTS_SUPPORT_SCRATCH_FOLDER_H_
#define SIGHTLINE_TESTS_SUPPORT_SCRATCH_FOLDER_H_

#include <filesystem>
#include <string>
#include <string_view>

namespace sightline::test {

// A new, empty folder that is removed with its content at the end. Names are relative to it.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }

  // Creates the folders on the way, and returns the file's path.
  std::filesystem::path Write(const std::string& name, std::string_view bytes) const;
  // Empty if the file is missing.
  std::string Read(const std::string& name) const;
  void Remove(const std::string& name) const { std::filesystem::remove_all(path_ / name); }

 private:
  std::filesystem::path path_;
};

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_SUPPORT_SCRATCH_FOLDER_H_
