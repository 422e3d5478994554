#include "clients/results/result_writer.h"

#include <cerrno>
#include <fstream>
#include <map>
#include <optional>
#include <system_error>
#include <utility>

#include "absl/memory/memory.h"
#include "absl/strings/str_format.h"
#include "clients/results/formats.h"
#include "clients/results/map_recorder.h"
#include "clients/results/mcap_recorder.h"
#include "clients/results/proto_geometry.h"
#include "clients/results/result_folder.h"
#include "clients/results/run_summary.h"
#include "engine/core/range_check.h"

namespace sightline {
namespace {

namespace fs = std::filesystem;

absl::Status CannotWrite(const fs::path& path, const std::error_code& error) {
  return absl::UnavailableError(path.string() + ": cannot be written: " + error.message());
}

class OutputFile {
 public:
  explicit OutputFile(fs::path path) : path_(std::move(path)), stream_(path_, std::ios::binary) {
    Check();
  }

  // Flushes, so that a run which is interrupted leaves whole scans. Keeps the first error.
  absl::Status Append(const absl::StatusOr<std::string>& bytes) {
    if (!bytes.ok()) return bytes.status();
    stream_.write(bytes->data(), bytes->size()).flush();
    Check();
    return status_;
  }

  const absl::Status& status() const { return status_; }

 private:
  void Check() {
    if (!stream_) status_.Update(CannotWrite(path_, {errno, std::generic_category()}));
  }

  fs::path path_;
  std::ofstream stream_;
  absl::Status status_;
};

// The name comes from the server, and must not lead out of the folder.
absl::StatusOr<std::string> FolderOfSensor(const v1::Header& header, uint32_t sensor) {
  std::string name = sensor < header.sensors_size() ? header.sensors(sensor).name() : "";
  if (!name.empty() && name[0] != '.' && name.find('/') == std::string::npos) return name;
  return absl::DataLossError(absl::StrFormat("sensor %d has points, but no usable name", sensor));
}

absl::Status WriteLabels(const v1::ScanResult& result, const fs::path& folder) {
  const auto file_name = [](uint64_t scan) { return absl::StrFormat("%06d.label", scan); };
  std::map<fs::path, std::string> files;
  std::string& first = files[folder / file_name(result.header().scan())];
  absl::Status status;
  for (const v1::PointChunk& chunk : result.points().chunks())
    status.Update(internal::AppendLabels(chunk, &first));
  for (const v1::SensorPoints& other : result.points().others()) {
    const absl::StatusOr<std::string> name = FolderOfSensor(result.header(), other.sensor());
    if (!name.ok()) return name.status();
    std::error_code error;
    if (fs::is_symlink(folder / *name, error)) fs::remove(folder / *name, error);
    fs::create_directory(folder / *name, error);
    if (error) return CannotWrite(folder / *name, error);
    status.Update(
        internal::AppendLabels(other.chunk(), &files[folder / *name / file_name(other.scan())]));
  }
  for (auto& [path, labels] : files) {
    if (status.ok()) status = OutputFile(path).Append(std::move(labels));
  }
  return status;
}

}  // namespace

struct ResultWriter::Files {
  Files(fs::path path, bool mcap_points) : folder(std::move(path)), mcap_recorder(mcap_points) {}

  // Line n of poses.txt and of the .jsonl files is scan n, so scans that were dropped get lines
  // too: an interpolated pose, and no corridor or area.
  absl::Status FillUpTo(uint64_t scan, const Pose& pose) {
    absl::Status status;
    for (uint64_t dropped = next_scan; dropped < scan && status.ok(); ++dropped) {
      const double share = (dropped - next_scan + 1.0) / (scan - next_scan + 1);
      status = FirstError(
          {poses.Append(internal::FormatPose(Interpolate(last_pose.value_or(pose), pose, share))),
           corridors.Append(internal::FormatJson(v1::CorridorList())),
           areas.Append(internal::FormatJson(v1::TravelableArea()))});
    }
    next_scan = scan + 1;
    last_pose = pose;
    return status;
  }

  fs::path folder;
  OutputFile corridors{folder / "corridors.jsonl"};
  OutputFile areas{folder / "travelable_area.jsonl"};
  OutputFile objects{folder / "objects.csv"};
  OutputFile poses{folder / "poses.txt"};
  OutputFile mcap{folder / "results.mcap"};
  internal::McapRecorder mcap_recorder;
  internal::RunSummary summary;
  internal::MapRecorder map;
  uint64_t next_scan = 0;
  std::optional<Pose> last_pose;
};

void ResultWriter::Select(v1::Selection* selection) {
  selection->clear_topics();
  for (const v1::Topic topic : {v1::TOPIC_OBJECTS, v1::TOPIC_CORRIDORS, v1::TOPIC_TILES,
                                v1::TOPIC_POINTS, v1::TOPIC_FIGURES, v1::TOPIC_TRAVELABLE_AREA}) {
    selection->add_topics(topic);
  }
}

absl::StatusOr<std::unique_ptr<ResultWriter>> ResultWriter::Create(const fs::path& folder,
                                                                   bool mcap_points) {
  absl::Status status = PrepareResultFolder(folder);
  if (!status.ok()) return status;
  auto files = std::make_unique<Files>(folder, mcap_points);
  status = FirstError({files->objects.Append(std::string(internal::kObjectsHeader)),
                       files->poses.status(), files->corridors.status(), files->mcap.status(),
                       files->areas.status()});
  if (!status.ok()) return status;
  return absl::WrapUnique(new ResultWriter(std::move(files)));
}

ResultWriter::ResultWriter(std::unique_ptr<Files> files) : files_(std::move(files)) {}
ResultWriter::~ResultWriter() = default;

absl::Status ResultWriter::Write(const v1::ScanResult& result) {
  const uint64_t scan = result.header().scan();
  const Pose pose = internal::PoseOf(result.header().world_from_sensor());
  files_->summary.Add(result);
  absl::Status status =
      FirstError({files_->FillUpTo(scan, pose), files_->poses.Append(internal::FormatPose(pose)),
                  files_->objects.Append(internal::FormatObjects(result)),
                  files_->corridors.Append(internal::FormatJson(result.corridors())),
                  files_->areas.Append(internal::FormatJson(result.travelable_area())),
                  files_->map.Add(result), files_->mcap.Append(files_->mcap_recorder.Add(result))});
  if (result.has_points()) status.Update(WriteLabels(result, files_->folder / "labels"));
  return status;
}

absl::Status ResultWriter::Finish(const RunOutcome& outcome) {
  return FirstError(
      {files_->mcap.Append(files_->mcap_recorder.Finish()),
       OutputFile(files_->folder / "summary.json").Append(files_->summary.ToJson(outcome)),
       DrawMap(files_->map.Finish()).WritePng(files_->folder / "map.png")});
}

}  // namespace sightline
