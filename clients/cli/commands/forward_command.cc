// `sightline forward`: runs on a vehicle, and sends a sensor's UDP packets and the vehicle's poses
// to a live session.

#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "clients/cli/command.h"
#include "clients/cli/connection_flags.h"
#include "clients/cli/forward/live_rig.h"
#include "clients/cli/forward/live_sensors.h"
#include "clients/cli/forward/pose_stream.h"
#include "clients/cli/forward/uplink.h"
#include "clients/cli/recording_flags.h"
#include "clients/cli/requests.h"
#include "clients/cli/stop_signal.h"

namespace sightline::cli {
namespace {

class ForwardCommand final : public Command {
 public:
  Usage Describe() override {
    Usage usage = {"forward",
                   "Send a sensor's UDP packets and the vehicle's poses to a server",
                   "stdbuf -oL localiser | sightline forward --listen 0.0.0.0:2368 --poses -",
                   {{"--listen", &listen_, "HOST:PORT",
                     "Where the packets arrive: an address, 0.0.0.0 for every interface, or a "
                     "multicast group"},
                    {"--interface", &interface_, "ADDRESS",
                     "This computer's address on the network of a multicast group"},
                    {"--server", &server_, "HOST:PORT", "The server to feed"},
                    {"--session", &session_, "NAME", "The session's name"},
                    ProfileArgument(&profile_),
                    EngineOptionArgument(&engine_options_),
                    CompressionArgument(&compression_),
                    {"--poses", &pose_path_, "FILE",
                     "A file or FIFO of TUM or CSV lines; - for standard input"},
                    PoseTimeOffsetArgument(&pose_time_offset_s_)}};
    flags_.DescribePoseConvention(&usage);
    flags_.DescribeSensor(&usage);
    flags_.DescribeMount(&usage);
    flags_.DescribeRig(&usage);
    connection_.Describe(&usage);
    return usage;
  }

  absl::Status Run() override {
    const absl::StatusOr<RecordingOptions> options = flags_.ToOptions();
    if (!options.ok()) return options.status();
    const absl::StatusOr<TimeNs> pose_time_offset = ToPoseTimeOffset(pose_time_offset_s_);
    if (!pose_time_offset.ok()) return pose_time_offset.status();
    const absl::StatusOr<v1::Compression> compression = ToCompression(compression_);
    if (!compression.ok()) return compression.status();
    const absl::StatusOr<client::Client> client = connection_.Connect(server_);
    if (!client.ok()) return client.status();
    const absl::StatusOr<LiveRig> rig = LiveRig::Create(*options, listen_);
    if (!rig.ok()) return rig.status();
    if (pose_path_.empty()) pose_path_ = rig->pose_file();
    if (!pose_path_.empty()) {
      absl::StatusOr<PoseStream> poses = PoseStream::Open(pose_path_, options->pose_convention);
      if (!poses.ok()) return poses.status();
      poses_ = *std::move(poses);
    }
    const auto opened = LiveSensors::Open(rig->wanted(), interface_, &notices_);
    if (!opened.ok()) return opened.status();
    LiveSensors& sensors = **opened;
    CatchStopSignal();
    std::cout << "Listening on " << sensors.addresses() << '\n' << std::flush;

    AwaitSensors(sensors, *client);
    if (StopWasRequested()) return absl::OkStatus();
    if (!sensors.refusal().ok()) return sensors.refusal();
    absl::StatusOr<RecordingInfo> info = rig->Describe(sensors, poses_.has_value());
    if (!info.ok()) return info.status();
    for (const std::string& warning : info->setup_warnings) notices_.Warn(warning, warning);
    info->name = session_;
    absl::StatusOr<v1::OpenSession> open = ToOpenSession(*info, profile_, engine_options_);
    if (!open.ok()) return open.status();
    open->set_mode(v1::MODE_LIVE);
    open->set_compression(*compression);
    open->set_pose_time_offset_ns(*pose_time_offset);

    Uplink uplink(*client, *open,
                  absl::StrCat(info->description, " as session ", session_, " to ", server_),
                  &notices_);
    while (!StopWasRequested() && !uplink.HasEnded()) {
      for (PacketBatch& batch : sensors.Receive()) uplink.Offer(std::move(batch));
      for (const TimedPose& pose : ReadPoses()) uplink.Offer(pose);
      sensors.Check();
    }
    return Finish(uplink, sensors.kernel_drops(), sensors.ignored_packets());
  }

 private:
  // Waits for the first sensor, and then a little for the others: one that is broken must not keep
  // the vehicle blind.
  void AwaitSensors(LiveSensors& sensors, const client::Client& client) {
    using Clock = std::chrono::steady_clock;
    constexpr std::chrono::seconds kPatience{2};
    constexpr std::chrono::seconds kWaitForOthers{3};
    Clock::time_point ask_server_at = Clock::now() + kPatience;
    Clock::time_point first_missing_at = Clock::now();
    while (!StopWasRequested() && sensors.refusal().ok() && !sensors.all_found()) {
      sensors.Receive();
      ReadPoses();  // Discarded, so that the program which writes them does not block.
      sensors.Check();
      if (sensors.found(0) != nullptr) {
        if (Clock::now() - first_missing_at > kWaitForOthers) return;
        continue;
      }
      if (Clock::now() >= ask_server_at) {
        // Any answer shows that the server is there, a refusal too.
        if (const absl::Status status = client.GetSession(session_).status();
            absl::IsUnavailable(status)) {
          notices_.Warn("no server", std::string{status.message()});
        }
        ask_server_at = Clock::now() + kPatience;
      }
      first_missing_at = Clock::now();
    }
  }

  std::vector<TimedPose> ReadPoses() {
    std::vector<TimedPose> poses;
    if (!poses_) return poses;
    for (const Record& record : poses_->Read()) {
      if (const auto* warning = std::get_if<RecordingWarning>(&record)) {
        std::cerr << "warning: " + warning->message + "\n";
      } else {
        poses.push_back(std::get<TimedPose>(record));
      }
    }
    return poses;
  }

  static absl::Status Finish(Uplink& uplink, int64_t kernel_drops, int64_t ignored_packets) {
    uplink.Stop();
    const bool ended = uplink.HasEnded(std::chrono::seconds(5));
    std::cout << "Sent " << uplink.sent_packets() << " packets and dropped "
              << uplink.dropped_packets() + kernel_drops + ignored_packets << ": " << kernel_drops
              << " in the kernel, " << ignored_packets << " from other senders, and "
              << uplink.dropped_packets() << " for want of a link, which left out "
              << uplink.left_out_scans() << " scans\n"
              << std::flush;
    // The uplink is blocked in a call to an unresponsive server. Only exiting can end it.
    if (!ended) std::_Exit(std::cout ? EXIT_SUCCESS : EXIT_FAILURE);
    return uplink.TakeOutcome();
  }

  std::string listen_ = "127.0.0.1:2368";
  std::string server_ = "127.0.0.1:50051";
  std::string session_ = "vehicle";
  std::string profile_ = "urban";
  std::string interface_;
  std::string compression_;
  std::string pose_path_;
  double pose_time_offset_s_ = 0;
  std::vector<std::string> engine_options_;
  RecordingFlags flags_;
  ConnectionFlags connection_;
  std::optional<PoseStream> poses_;
  Notices notices_;
};

}  // namespace

std::unique_ptr<Command> MakeForwardCommand() { return std::make_unique<ForwardCommand>(); }

}  // namespace sightline::cli
