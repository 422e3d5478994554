#include "clients/cli/replay/playback.h"

#include <chrono>
#include <cstdint>
#include <iostream>
#include <map>
#include <memory>
#include <thread>
#include <utility>
#include <variant>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "clients/cli/replay/pacer.h"
#include "clients/cli/replay/progress.h"
#include "clients/cli/replay/run_summary.h"
#include "clients/cli/requests.h"
#include "clients/cli/stop_signal.h"
#include "clients/cli/text.h"
#include "clients/results/result_writer.h"

namespace sightline::cli {
namespace {

// Further warnings are only counted, in the summary.
constexpr int kWarningsShownPerCause = 5;

// As in summary.json and the metrics, such as "lost_packets".
std::string KeyOf(v1::WarningCause cause) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::WarningCause_Name(cause), "WARNING_CAUSE_"));
}

// The state of PlayOnce.
class Playback {
 public:
  Playback(Recording* recording, const PlayOptions& options)
      : recording_(recording), options_(options), progress_(recording->info().scans) {}

  absl::Status Run(const client::Client& client, const std::string& address) {
    const absl::StatusOr<v1::OpenSession> open = MakeOpening();
    if (!open.ok()) return open.status();
    const auto session = client.OpenSession(
        *open, [this](const v1::IngestResponse& response) { return Handle(response); });
    if (!session.ok()) return session.status();
    // Until here nothing is written, so Ctrl-C may simply end the program.
    if (!options_.view) CatchStopSignal();
    if (!options_.repeat) {
      std::cerr << "Playing " << recording_->info().description << " as session " << open->name()
                << " on " << address << '\n';
    }

    absl::Status status = SendAll(**session);
    status.Update((*session)->Finish());
    progress_.Clear();
    if (const uint64_t scans = (*session)->losses().scans; scans > 0) {
      std::cerr << "warning: " << scans
                << " scans were left out, because the link was too slow or down\n";
    }
    if (options_.repeat) return status;
    if (summary_.scans() > 0) status.Update(FinishAndSummarise());
    status.Update(Verdict());
    return status;
  }

 private:
  absl::StatusOr<v1::OpenSession> MakeOpening() const {
    absl::StatusOr<v1::OpenSession> opening =
        ToOpenSession(recording_->info(), options_.profile, options_.engine_options);
    if (!opening.ok()) return opening;
    v1::OpenSession open = *std::move(opening);
    if (!options_.session.empty()) open.set_name(options_.session);

    if (options_.no_poses) open.set_no_poses(true);
    const absl::StatusOr<TimeNs> pose_time_offset = ToPoseTimeOffset(options_.pose_time_offset_s);
    if (!pose_time_offset.ok()) return pose_time_offset.status();
    open.set_pose_time_offset_ns(*pose_time_offset);
    const absl::StatusOr<v1::Compression> compression = ToCompression(options_.compression);
    if (!compression.ok()) return compression.status();
    open.set_compression(*compression);
    open.set_mode(options_.realtime ? v1::MODE_LIVE : v1::MODE_REPLAY);
    for (const v1::Topic topic :
         {v1::TOPIC_OBJECTS, v1::TOPIC_CORRIDORS, v1::TOPIC_TILES, v1::TOPIC_FIGURES}) {
      open.mutable_results()->add_topics(topic);
    }
    if (!options_.out.empty()) ResultWriter::Select(open.mutable_results());
    return open;
  }

  absl::Status Verdict() const {
    // Ctrl-C is the usual way to end the viewer.
    if (interrupted_) return options_.view ? absl::OkStatus() : InterruptedError();
    if (summary_.scans() == 0) {
      return absl::FailedPreconditionError("no scan of the recording could be processed");
    }
    return any_returns_ ? absl::OkStatus()
                        : absl::FailedPreconditionError(
                              "nothing could be read: every scan of the recording is empty");
  }

  absl::Status SendAll(client::VehicleSession& session) {
    if (!options_.paths.paths().empty()) {
      v1::IngestRequest request;
      *request.mutable_paths() = options_.paths;
      if (absl::Status status = session.Send(std::move(request)); !status.ok()) return status;
    }
    Pacer pacer(Pacer::Clock::now());
    Record record;
    while (!StopWasRequested()) {
      const absl::StatusOr<bool> more = recording_->Next(&record);
      if (!more.ok() || !*more) return more.status();
      if (const auto* warning = std::get_if<RecordingWarning>(&record)) {
        if (!options_.repeat) progress_.Warn(warning->message);
        recording_warnings_ += warning->cases;
        continue;
      }
      v1::IngestRequest request;
      ToRequest(record, &request);
      if (options_.no_poses && request.has_poses()) continue;
      if (options_.realtime || options_.view) std::this_thread::sleep_until(pacer.DueTime(record));
      if (absl::Status status = session.Send(std::move(request)); !status.ok()) return status;
    }
    interrupted_ = true;
    return absl::OkStatus();
  }

  // Runs on the session's thread, concurrently with SendAll.
  absl::Status Handle(const v1::IngestResponse& response) {
    // The corridors would follow the road, and not the paths that were asked for.
    if (response.warning().cause() == v1::WARNING_CAUSE_BAD_PATHS) {
      return absl::InvalidArgumentError(absl::StrCat(
          "the server refused --paths: ",
          absl::StripPrefix(response.warning().message(), "the former paths still hold: ")));
    }
    if (options_.repeat) return absl::OkStatus();
    if (response.has_warning() && summary_.Add(response.warning()) < kWarningsShownPerCause) {
      progress_.Warn(response.warning().message());
    }
    if (response.has_warning()) {
      const v1::Warning& warning = response.warning();
      warning_counts_[KeyOf(warning.cause())] = warning.count();
    }
    if (!response.has_result()) return absl::OkStatus();
    summary_.Add(response.result());
    any_returns_ = any_returns_ || !response.result().header().quality().empty();
    progress_.Update(response.result().header().scan() + 1);
    if (options_.print_last_scan) last_scan_ = DescribeScan(response.result());
    return options_.out.empty() ? absl::OkStatus() : Write(response.result());
  }

  // Files are created at the first result, so that a refused run leaves earlier results intact.
  absl::Status Write(const v1::ScanResult& result) {
    if (writer_ == nullptr) {
      absl::StatusOr<std::unique_ptr<ResultWriter>> writer =
          ResultWriter::Create(options_.out, options_.mcap_points);
      if (!writer.ok()) return writer.status();
      writer_ = *std::move(writer);
    }
    return writer_->Write(result);
  }

  absl::Status FinishAndSummarise() {
    if (!options_.out.empty()) {
      if (writer_ == nullptr) return absl::AbortedError("no file was written");
      if (recording_warnings_ > 0) warning_counts_["recording"] = recording_warnings_;
      absl::Status status =
          writer_->Finish({.warnings = warning_counts_, .interrupted = interrupted_});
      if (!status.ok()) return status;
    }
    const std::chrono::duration<double> elapsed = Pacer::Clock::now() - start_;
    if (!last_scan_.empty()) std::cout << last_scan_ << '\n';
    std::cout << summary_.Describe(elapsed.count());
    if (!recording_->info().mount_known) std::cout << summary_.DescribeMount();
    if (recording_warnings_ > 0) {
      std::cout << "Warnings  " << recording_warnings_ << " x recording\n";
    }
    std::cout << "Files     " << (writer_ ? options_.out : "none; --out DIR writes them") << '\n'
              << std::flush;
    return absl::OkStatus();
  }

  Recording* recording_;
  const PlayOptions& options_;
  const Pacer::Clock::time_point start_ = Pacer::Clock::now();
  Progress progress_;
  int64_t recording_warnings_ = 0;
  bool interrupted_ = false;

  bool any_returns_ = false;
  std::map<std::string, uint64_t> warning_counts_;
  RunSummary summary_;
  std::string last_scan_;
  std::unique_ptr<ResultWriter> writer_;
};

}  // namespace

absl::Status PlayOnce(Recording* recording, const PlayOptions& options,
                      const client::Client& client, const std::string& address) {
  return Playback(recording, options).Run(client, address);
}

}  // namespace sightline::cli
