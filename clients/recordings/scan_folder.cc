#include "clients/recordings/scan_folder.h"

#include <bit>
#include <map>
#include <string_view>
#include <utility>
#include <variant>

#include "absl/strings/numbers.h"
#include "clients/recordings/clouds/bin_file.h"
#include "clients/recordings/clouds/cloud_converter.h"
#include "clients/recordings/queued_recording.h"
#include "clients/recordings/text/text_file.h"
#include "engine/core/check.h"

namespace sightline::internal {
namespace {

static_assert(std::endian::native == std::endian::little && sizeof(CloudPoint) == 16,
              "Scan files are copied straight into CloudPoints.");

class Player final : public Recording {
 public:
  explicit Player(Playlist playlist) : playlist_(std::move(playlist)) {
    SIGHTLINE_CHECK(playlist_.start_times.size() == playlist_.files.size());
    SIGHTLINE_CHECK(playlist_.end_times.size() == playlist_.files.size());
    playlist_.info.scans = playlist_.files.size();
    playlist_.info.name = ToSessionName(playlist_.info.name);
  }

  const RecordingInfo& info() const override { return playlist_.info; }

  absl::StatusOr<bool> Next(Record* record) override {
    if (auto* used = std::get_if<PointCloud>(record)) cloud_.points = std::move(used->points);
    const bool scans_left = next_scan_ < playlist_.files.size();
    if (next_warning_ < playlist_.warnings.size()) {
      *record = RecordingWarning{playlist_.warnings[next_warning_++]};
    } else if (next_entry_ < playlist_.entries.size() &&
               (!scans_left ||
                playlist_.entries[next_entry_].time <= playlist_.end_times[next_scan_])) {
      *record = playlist_.entries[next_entry_++].read();
    } else if (scans_left) {
      *record = NextOfScan();
    } else if (!has_read_points_) {
      return FileError(playlist_.files.front().path.parent_path(), "none of its scans can be read");
    } else {
      return false;
    }
    return true;
  }

 private:
  // Keeps the whole points of a file that is cut off. KITTI's own layout needs no conversion.
  absl::Status ReadPoints(const std::filesystem::path& path, std::vector<CloudPoint>* points) {
    size_t size = 0;
    absl::Status status = ReadBinaryFileInto(path, [&](size_t file_size) {
      size = file_size;
      points->resize(size / sizeof(CloudPoint) + 1);
      return reinterpret_cast<char*>(points->data());
    });
    if (!status.ok()) size = 0;
    const std::string_view bytes(reinterpret_cast<const char*>(points->data()), size);
    bin_reader_.Inspect(path, bytes, &playlist_.warnings);
    if (status.ok() && !bin_reader_.has_kitti_layout()) return ConvertPoints(path, bytes, points);
    points->resize(size / sizeof(CloudPoint));
    if (!status.ok()) return status;
    if (points->empty()) return FileError(path, "holds no points");
    if (size % sizeof(CloudPoint) != 0) {
      return FileError(path, absl::StrFormat("is cut off within point %d", points->size() + 1));
    }
    return absl::OkStatus();
  }

  // `bytes` may lie in `points`.
  absl::Status ConvertPoints(const std::filesystem::path& path, std::string_view bytes,
                             std::vector<CloudPoint>* points) {
    const absl::StatusOr<PointTable> table = bin_reader_.View(path, bytes, &playlist_.warnings);
    WarningsByCause ignored;
    absl::StatusOr<TimedCloud> timed =
        table.ok() ? converter_.Convert(*table, {}, {}, &ignored) : table.status();
    *points = timed.ok() ? std::move(timed->cloud.points) : std::vector<CloudPoint>();
    return timed.status();
  }

  // The next scan, or first the warnings about it.
  Record NextOfScan() {
    if (!std::exchange(warned_, false)) {
      const absl::Status status = ReadPoints(playlist_.files[next_scan_].path, &cloud_.points);
      if (!status.ok()) playlist_.warnings.emplace_back(status.message());
      has_read_points_ = has_read_points_ || !cloud_.points.empty();
      warned_ = next_warning_ < playlist_.warnings.size();
      if (warned_) return RecordingWarning{playlist_.warnings[next_warning_++]};
    }
    cloud_.start_time = playlist_.start_times[next_scan_];
    cloud_.end_time = playlist_.end_times[next_scan_];
    ++next_scan_;
    return std::exchange(cloud_, {});
  }

  Playlist playlist_;
  size_t next_warning_ = 0;
  size_t next_entry_ = 0;
  size_t next_scan_ = 0;
  BinReader bin_reader_;
  CloudConverter converter_;
  bool has_read_points_ = false;
  PointCloud cloud_;
  bool warned_ = false;  // About the scan in `cloud_`.
};

}  // namespace

absl::StatusOr<ScanFolder> ScanFolder::List(const std::filesystem::path& folder) {
  std::map<size_t, std::filesystem::path> numbered;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    size_t number = 0;
    const std::filesystem::path& path = entry->path();
    if (path.extension() == ".bin" && absl::SimpleAtoi(path.stem().string(), &number)) {
      numbered[number] = path;
    }
  }
  if (error) return FileError(folder, error.message());
  if (numbered.empty()) return FileError(folder, "holds no scans, which are numbered .bin files");

  ScanFolder scans;
  scans.existing_files_ = numbered.size();
  // Where most numbers are absent, the files are a selection and nothing is missing.
  const bool selection = numbered.rbegin()->first / 2 > numbered.size();
  for (const auto& [number, path] : numbered) {
    const int digits = static_cast<int>(path.stem().string().size());
    for (size_t missing = scans.files_.size(); !selection && missing < number; ++missing) {
      scans.files_.push_back({folder / absl::StrFormat("%0*d.bin", digits, missing), missing});
    }
    scans.files_.push_back({path, number, /*exists=*/true});
  }
  return scans;
}

std::unique_ptr<Recording> Play(Playlist playlist) {
  return std::make_unique<Player>(std::move(playlist));
}

}  // namespace sightline::internal
