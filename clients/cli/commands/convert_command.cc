// `sightline convert`: writes each turn of a recording as a PCD file.

#include <filesystem>
#include <iostream>
#include <memory>
#include <string>

#include "absl/strings/str_format.h"
#include "clients/cli/command.h"
#include "clients/cli/given_files.h"
#include "clients/cli/recording_flags.h"
#include "clients/cli/stoppable_recording.h"
#include "clients/converter/convert.h"

namespace sightline::cli {
namespace {

class ConvertCommand final : public Command {
 public:
  Usage Describe() override {
    Usage usage = {
        "convert",
        "Write each turn of a recording as a PCD file",
        "sightline convert capture.pcap --out clouds",
        {{"RECORDING", &path_, "", "The recording; its kind is detected from its content"},
         {.name = "--out",
          .target = &out_,
          .value_name = "DIR",
          .help = "Write 000000.pcd and so on here",
          .required_unless = "--help"}}};
    flags_.DescribeTopic(&usage);
    flags_.DescribeRate(&usage);
    flags_.DescribeSensor(&usage);
    return usage;
  }

  absl::Status Run() override {
    if (out_.empty()) return absl::InvalidArgumentError("--out must name a directory");
    if (std::error_code ignored; std::filesystem::equivalent(path_, out_, ignored)) {
      return absl::InvalidArgumentError(
          "--out must not be the recording, which it would overwrite");
    }
    absl::StatusOr<RecordingOptions> options = flags_.ToOptions();
    if (!options.ok()) return options.status();
    options->no_poses = true;
    options->one_sensor = true;
    absl::Status status =
        CheckGivenFilesAreKept({path_, options->calibration_file}, out_, ConvertedFilesIn(out_));
    if (!status.ok()) return status;
    const absl::StatusOr<std::unique_ptr<Recording>> recording = OpenRecording(path_, *options);
    if (!recording.ok()) return recording.status();

    CatchStopSignal();
    StoppableRecording stoppable(recording->get());
    constexpr int kMaxPrintedWarnings = 10;
    int warnings = 0;
    const absl::StatusOr<Conversion> conversion =
        ConvertToPcd(&stoppable, out_, [&](const std::string& message) {
          if (++warnings <= kMaxPrintedWarnings) std::cerr << "warning: " << message << '\n';
        });
    if (warnings > kMaxPrintedWarnings)
      std::cerr << "warning: and " << warnings - kMaxPrintedWarnings << " more\n";
    if (!conversion.ok()) return conversion.status();
    std::cout << absl::StrFormat("Recording: %s\nWrote %d points in %d file%s to %s\n",
                                 (*recording)->info().description, conversion->points,
                                 conversion->files, conversion->files == 1 ? "" : "s", out_);
    return stoppable.stopped() ? InterruptedError() : absl::OkStatus();
  }

 private:
  std::string path_;
  std::string out_;
  RecordingFlags flags_;
};

}  // namespace

std::unique_ptr<Command> MakeConvertCommand() { return std::make_unique<ConvertCommand>(); }

}  // namespace sightline::cli
