// `sightline replay`: sends a recording through a server, as its vehicle would.

#include <memory>
#include <string>
#include <utility>

#include "clients/calibration/capture_rig.h"
#include "clients/cli/command.h"
#include "clients/cli/path_file.h"
#include "clients/cli/recording_flags.h"
#include "clients/cli/replay/play.h"
#include "service/ops/server_options.h"

namespace sightline::cli {
namespace {

class ReplayCommand final : public Command {
 public:
  Usage Describe() override {
    Usage usage = {
        "replay",
        "Send a recording through a server",
        "sightline replay 2011_09_26/2011_09_26_drive_0005_sync --out results",
        {{"RECORDING", &path_, "",
          "The recording or a rig file; its kind is detected from its content"},
         {"--server", &options_.server, "HOST:PORT",
          "The server to use; by default one in this process"},
         {"--session", &options_.session, "NAME", "The session's name; by default the recording's"},
         {"--view", &options_.view, "", "Show it in a browser, at the recording's pace"},
         ProfileArgument(&options_.profile),
         EngineOptionArgument(&options_.engine_options),
         PathsArgument(&path_file_),
         ThreadsArgument(&options_.threads),
         {"--realtime", &options_.realtime, "", "Keep the recording's pace, in a live session"},
         CompressionArgument(&options_.compression),
         {"--no-poses", &options_.no_poses, "",
          "Ignore the recording's poses, and estimate them from the scans"},
         PoseTimeOffsetArgument(&options_.pose_time_offset_s)}};
    DescribeOutput(&options_, &usage);
    DescribeViewing(&options_, &usage);
    flags_.DescribePoses(&usage);
    flags_.DescribeTopic(&usage);
    flags_.DescribeRate(&usage);
    flags_.DescribeSensor(&usage);
    flags_.DescribeMount(&usage);
    flags_.DescribeRig(&usage);
    flags_.DescribeCamera(&usage);
    options_.connection.Describe(&usage);
    return usage;
  }

  absl::Status Run() override {
    absl::StatusOr<RecordingOptions> options = flags_.ToOptions();
    if (!options.ok()) return options.status();
    options->no_poses = options_.no_poses;
    options->pose_time_offset = FromSeconds(options_.pose_time_offset_s);
    options_.inputs = options_.connection.files();
    options_.inputs.insert(options_.inputs.end(), {path_, options->pose_file,
                                                   options->calibration_file, options->rig_file});
    for (const auto& file : FilesNamedByRig(path_, *options)) options_.inputs.push_back(file);
    if (absl::Status status = ReadPaths(); !status.ok()) return status;
    return Play([&] { return calibration::OpenWithAllSensors(path_, *options); }, options_);
  }

 private:
  absl::Status ReadPaths() {
    if (path_file_.empty()) return absl::OkStatus();
    // Another server applies its own limits.
    PathFileLimits limits;
    if (options_.server.empty()) limits = {Limits().max_paths, Limits().max_path_points};
    absl::StatusOr<v1::PathSet> paths = ReadPathFile(path_file_, limits);
    if (!paths.ok()) return paths.status();
    options_.paths = *std::move(paths);
    options_.inputs.emplace_back(path_file_);
    return absl::OkStatus();
  }

  std::string path_;
  std::string path_file_;
  RecordingFlags flags_;
  PlayOptions options_;
};

}  // namespace

std::unique_ptr<Command> MakeReplayCommand() { return std::make_unique<ReplayCommand>(); }

}  // namespace sightline::cli
