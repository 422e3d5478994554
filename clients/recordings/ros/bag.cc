#include "clients/recordings/ros/bag.h"

#include <algorithm>
#include <cstdint>
#include <deque>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/recordings/ros/bag_parts.h"
#include "clients/recordings/ros/decompress.h"
#include "clients/recordings/ros/messages.h"
#include "clients/recordings/ros/unpacked_file.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kZstdMagic = "\x28\xB5\x2F\xFD";

enum class Format : uint8_t { kUnknown, kRos1, kMcap, kSqlite, kZstd, kOneCloud };

Format FormatOfStart(std::string_view start) {
  if (start.starts_with(kRos1BagMagic)) return Format::kRos1;
  if (start.starts_with(kMcapMagic)) return Format::kMcap;
  if (start.starts_with("SQLite format 3")) return Format::kSqlite;
  if (start.starts_with(kZstdMagic)) return Format::kZstd;
  return StartsLikeCloudMessage(start) ? Format::kOneCloud : Format::kUnknown;
}

Format FormatOf(const fs::path& path) { return FormatOfStart(ReadFileStart(path, 1024)); }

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

absl::StatusOr<std::unique_ptr<Bag>> OpenPlainFile(const BagFile& file) {
  const Format format = FormatOf(file.path);
  if (format == Format::kRos1) return OpenRos1Bag(file);
  if (format == Format::kMcap) return OpenMcapFile(file);
  if (format == Format::kSqlite) return OpenSqliteBag(file);
  if (format != Format::kOneCloud)
    return FileError(file.name, "is missing, or is no part of a bag");
  absl::StatusOr<std::string> bytes = ReadBinaryFile(file.path);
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
      if (more.value_or(false)) more = UnpackMessage(message);
      if (more.value_or(false) || absl::IsDataLoss(more.status())) return more;
      bag_.reset();
      if (std::exchange(is_cut_off_, false) && more.ok()) more = CutOffError(name_);
      if (more.ok()) continue;
      // An error in one file is reported as DATA_LOSS, so that the later files are still read.
      return files_.empty() ? more.status() : absl::DataLossError(more.status().message());
    }
    return false;
  }

 private:
  // Reads the first message of the next file.
  absl::StatusOr<bool> OpenNext(BagMessage* message) {
    name_ = std::move(files_.front());
    files_.pop_front();
    std::error_code error;
    budget_ = UnpackBudget(fs::is_regular_file(name_, error) ? fs::file_size(name_, error) : 0);
    absl::StatusOr<std::unique_ptr<UnpackedFile>> unpacked = nullptr;
    if (FormatOf(name_) == Format::kZstd) {
      unpacked = UnpackedFile::Create(name_, &budget_, [](std::string_view start) {
        return FormatOfStart(start) != Format::kUnknown;
      });
      if (!unpacked.ok()) return unpacked.status();
      is_cut_off_ = !(*unpacked)->is_whole();
    }
    absl::StatusOr<std::unique_ptr<Bag>> bag =
        OpenPlainFile({*unpacked ? (*unpacked)->path() : name_, name_, &budget_});
    if (!bag.ok()) return bag.status();
    bag_ = *std::move(bag);
    return bag_->Next(message);
  }

  absl::StatusOr<bool> UnpackMessage(BagMessage* message) {
    if (message->topic->encoding != Encoding::kCdr || !message->data.starts_with(kZstdMagic)) {
      return true;
    }
    const absl::Status status =
        Decompress("zstd", message->data, kMaxRecordBytes, &budget_, &message_);
    if (absl::IsResourceExhausted(status)) return FileError(name_, status.message());
    if (!status.ok())
      return absl::DataLossError(absl::StrCat(message->topic->name, ": ", status.message()));
    message->data = message_;
    return true;
  }

  std::deque<fs::path> files_;  // Not opened yet.
  // These are of the open file.
  fs::path name_;
  UnpackBudget budget_;
  bool is_cut_off_ = false;
  std::unique_ptr<Bag> bag_;
  std::string message_;
};

}  // namespace

bool IsBag(const fs::path& path) {
  return FormatOf(path) != Format::kUnknown || HasBagMetadata(path) || !PartsInFolder(path).empty();
}

absl::StatusOr<std::unique_ptr<Bag>> OpenBag(const fs::path& path) {
  absl::StatusOr<std::deque<fs::path>> files =
      HasBagMetadata(path) ? PartsInMetadata(path) : PartsInFolder(path);
  if (!files.ok()) return files.status();
  if (files->empty()) files->push_back(path);
  return std::make_unique<BagFiles>(*std::move(files));
}

}  // namespace sightline::internal
