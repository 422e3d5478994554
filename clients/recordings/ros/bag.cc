#include "clients/recordings/ros/bag.h"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/recordings/ros/decompress.h"
#include "clients/recordings/ros/messages.h"
#include "clients/recordings/ros/unpacked_file.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

constexpr const char* kMetadataFile = "metadata.yaml";
constexpr std::string_view kZstdMagic = "\x28\xB5\x2F\xFD";

enum class Format : uint8_t { kUnknown, kRos1, kMcap, kSqlite, kZstd, kOneCloud };

Format FormatOf(const fs::path& path) {
  const std::string start = ReadFileStart(path, 1024);
  if (start.starts_with(kRos1BagMagic)) return Format::kRos1;
  if (start.starts_with(kMcapMagic)) return Format::kMcap;
  if (start.starts_with("SQLite format 3")) return Format::kSqlite;
  if (start.starts_with(kZstdMagic)) return Format::kZstd;
  return StartsLikeCloudMessage(start) ? Format::kOneCloud : Format::kUnknown;
}

class OneCloud final : public Bag {
 public:
  explicit OneCloud(std::string bytes) : bytes_(std::move(bytes)) {}

  absl::StatusOr<bool> Next(BagMessage* message) override {
    *message = {.topic = &topic_, .data = bytes_};
    return !std::exchange(played_, true);
  }

 private:
  Topic topic_ = {"points", "sensor_msgs/msg/PointCloud2", Encoding::kCdr};
  std::string bytes_;
  bool played_ = false;
};

absl::StatusOr<std::unique_ptr<Bag>> OpenPlainFile(const fs::path& path) {
  const Format format = FormatOf(path);
  if (format == Format::kRos1) return OpenRos1Bag(path);
  if (format == Format::kMcap) return OpenMcapFile(path);
  if (format == Format::kSqlite) return OpenSqliteBag(path);
  if (format != Format::kOneCloud) return FileError(path, "is missing, or is no part of a bag");
  absl::StatusOr<std::string> bytes = ReadBinaryFile(path);
  if (!bytes.ok()) return bytes.status();
  return std::make_unique<OneCloud>(*std::move(bytes));
}

// The files of a bag, one after the other. ROS 2 may have compressed each file, or each message.
class BagFiles final : public Bag {
 public:
  explicit BagFiles(std::deque<fs::path> files) : files_(std::move(files)) {}

  absl::StatusOr<bool> Next(BagMessage* message) override {
    while (bag_ != nullptr || !files_.empty()) {
      absl::StatusOr<bool> more = bag_ != nullptr ? bag_->Next(message) : OpenNext(message);
      if (more.value_or(false)) return UnpackMessage(message);
      if (absl::IsDataLoss(more.status())) return more;
      bag_.reset();
      if (more.ok()) continue;
      // An error in one file is reported as DATA_LOSS, so that the later files are still read.
      return files_.empty() ? more.status() : absl::DataLossError(more.status().message());
    }
    return false;
  }

 private:
  // Reads the first message of the next file.
  absl::StatusOr<bool> OpenNext(BagMessage* message) {
    fs::path path = std::move(files_.front());
    files_.pop_front();
    // Its name is removed once it is open, so however the program ends, the space is freed.
    std::unique_ptr<UnpackedFile> temporary;
    if (FormatOf(path) == Format::kZstd) {
      absl::StatusOr<std::unique_ptr<UnpackedFile>> unpacked = UnpackedFile::Create(path);
      if (!unpacked.ok()) return unpacked.status();
      temporary = *std::move(unpacked);
      if (FormatOf(temporary->path()) == Format::kUnknown) return FileError(path, "holds no bag");
      path = temporary->path();
    }
    absl::StatusOr<std::unique_ptr<Bag>> bag = OpenPlainFile(path);
    if (!bag.ok()) return bag.status();
    bag_ = *std::move(bag);
    return bag_->Next(message);
  }

  absl::StatusOr<bool> UnpackMessage(BagMessage* message) {
    if (message->topic->encoding != Encoding::kCdr || !message->data.starts_with(kZstdMagic)) {
      return true;
    }
    const absl::Status status = Decompress("zstd", message->data, kMaxRecordBytes, &message_);
    if (!status.ok())
      return absl::DataLossError(absl::StrCat(message->topic->name, ": ", status.message()));
    message->data = message_;
    return true;
  }

  std::deque<fs::path> files_;  // Not opened yet.
  std::unique_ptr<Bag> bag_;
  std::string message_;
};

absl::StatusOr<std::deque<fs::path>> FilesInMetadata(const fs::path& path) {
  const absl::StatusOr<std::string> text = ReadTextFile(path);
  if (!text.ok()) return text.status();
  std::deque<fs::path> files;
  try {
    // Early versions put the folder's name in front, which is wrong once it has been renamed.
    for (const auto& name :
         YAML::Load(*text)["rosbag2_bagfile_information"]["relative_file_paths"]) {
      files.push_back(path.parent_path() / fs::path(name.as<std::string>()).filename());
    }
  } catch (const YAML::Exception& exception) {
    return FileError(path, exception.what());
  }
  if (files.empty()) return FileError(path, "lists no relative_file_paths");
  return files;
}

// For a folder without metadata, which a recorder writes last.
std::deque<fs::path> FilesInFolder(const fs::path& folder) {
  std::deque<fs::path> files;
  for (const fs::path& file : ListFiles(folder)) {
    if (ExtensionOf(file) == ".db3" || ExtensionOf(file) == ".mcap") files.push_back(file);
  }
  const auto is_part = [&](const fs::path& file) {
    return file.filename().string().starts_with(folder.filename().string() + "_");
  };
  if (files.size() > 1 && !std::ranges::all_of(files, is_part)) files.clear();
  return files;
}

fs::path MetadataOf(const fs::path& path) {
  return path.filename() == kMetadataFile ? path : path / kMetadataFile;
}

bool HasMetadata(const fs::path& path) {
  return ReadTextFile(MetadataOf(path)).value_or("").find("rosbag2") != std::string::npos;
}

}  // namespace

bool IsBag(const fs::path& path) {
  return FormatOf(path) != Format::kUnknown || HasMetadata(path) || !FilesInFolder(path).empty();
}

absl::StatusOr<std::unique_ptr<Bag>> OpenBag(const fs::path& path) {
  absl::StatusOr<std::deque<fs::path>> files =
      HasMetadata(path) ? FilesInMetadata(MetadataOf(path)) : FilesInFolder(path);
  if (!files.ok()) return files.status();
  if (files->empty()) files->push_back(path);
  return std::make_unique<BagFiles>(*std::move(files));
}

}  // namespace sightline::internal
