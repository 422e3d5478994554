// `sightline forward`: runs on a vehicle, and sends a sensor's UDP packets and the vehicle's poses
// to a live session.

#include <chrono>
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
#include "clients/cli/forward/pose_stream.h"
#include "clients/cli/forward/udp_listener.h"
#include "clients/cli/forward/uplink.h"
#include "clients/cli/recording_flags.h"
#include "clients/cli/requests.h"
#include "clients/cli/stop_signal.h"
#include "clients/recordings/packets/sensor_setup.h"

namespace sightline::cli {
namespace {

// The longest that a packet or a pose waits to be sent.
constexpr std::chrono::milliseconds kBatchPeriod{5};
constexpr size_t kMaxBatchPackets = 64;

class ForwardCommand final : public Command {
 public:
  Usage Describe() override {
    Usage usage = {"forward",
                   "Send a sensor's UDP packets and the vehicle's poses to a server",
                   "stdbuf -oL localiser | sightline forward --listen 0.0.0.0:2368 --poses -",
                   {{"--listen", &listen_, "HOST:PORT",
                     "Where the packets arrive; 0.0.0.0 for every interface"},
                    {"--server", &server_, "HOST:PORT", "The server to feed"},
                    {"--session", &session_, "NAME", "The session's name"},
                    ProfileArgument(&profile_),
                    EngineOptionArgument(&engine_options_),
                    {"--poses", &pose_path_, "FILE",
                     "A file or FIFO of TUM or CSV lines; - for standard input"},
                    PoseTimeOffsetArgument(&pose_time_offset_s_)}};
    flags_.DescribePoseConvention(&usage);
    flags_.DescribeSensor(&usage);
    flags_.DescribeMount(&usage);
    connection_.Describe(&usage);
    return usage;
  }

  absl::Status Run() override {
    const absl::StatusOr<RecordingOptions> options = flags_.ToOptions();
    if (!options.ok()) return options.status();
    const absl::StatusOr<TimeNs> pose_time_offset = ToPoseTimeOffset(pose_time_offset_s_);
    if (!pose_time_offset.ok()) return pose_time_offset.status();
    const absl::StatusOr<client::Client> client = connection_.Connect(server_);
    if (!client.ok()) return client.status();
    if (!pose_path_.empty()) {
      absl::StatusOr<PoseStream> poses = PoseStream::Open(pose_path_, options->pose_convention);
      if (!poses.ok()) return poses.status();
      poses_ = *std::move(poses);
    }
    absl::StatusOr<UdpListener> listener = UdpListener::Open(listen_);
    if (!listener.ok()) return listener.status();
    CatchStopSignal();
    std::cout << "Listening on " << listener->address() << '\n' << std::flush;

    const absl::StatusOr<internal::FoundSensor> sensor = AwaitSensor(*listener, options->sensor);
    if (StopWasRequested()) return absl::OkStatus();
    if (!sensor.ok()) return sensor.status();
    RecordingInfo info = {.name = session_,
                          .description = "packets",
                          .vehicle_from_sensor = options->vehicle_from_sensor.value_or(Pose()),
                          .vehicle = options->vehicle.value_or(VehicleShape()),
                          .mount_known = options->vehicle_from_sensor.has_value(),
                          .has_poses = poses_.has_value(),
                          .poses_of_sensor = poses_ && !options->vehicle_from_sensor};
    if (absl::Status status = SetUpSensor(sensor->sample, {}, *options, &info); !status.ok())
      return status;

    absl::StatusOr<v1::OpenSession> open = ToOpenSession(info, profile_, engine_options_);
    if (!open.ok()) return open.status();
    open->set_mode(v1::MODE_LIVE);
    open->set_pose_time_offset_ns(*pose_time_offset);

    Uplink uplink(*client, *open,
                  absl::StrCat(info.description, " as session ", session_, " to ", server_));
    while (!StopWasRequested() && !uplink.HasEnded()) {
      if (PacketBatch batch = ReceiveBatch(*listener, *sensor); !batch.empty())
        uplink.Offer(std::move(batch));
      for (const TimedPose& pose : ReadPoses()) uplink.Offer(pose);
    }
    return Finish(uplink);
  }

 private:
  absl::StatusOr<internal::FoundSensor> AwaitSensor(UdpListener& listener,
                                                    const std::string& choice) {
    internal::SensorSurvey survey(choice);
    for (internal::Datagram datagram; !StopWasRequested() && !survey.done();) {
      if (listener.Receive(kBatchPeriod.count(), &datagram)) survey.Add(datagram);
      ReadPoses();  // Discarded, so that the program which writes them does not block.
    }
    return survey.Choose();
  }

  static PacketBatch ReceiveBatch(UdpListener& listener, const internal::FoundSensor& sensor) {
    const auto deadline = std::chrono::steady_clock::now() + kBatchPeriod;
    PacketBatch batch;
    internal::Datagram datagram;
    while (batch.size() < kMaxBatchPackets && std::chrono::steady_clock::now() < deadline) {
      if (listener.Receive(/*timeout_ms=*/1, &datagram) && sensor.Sent(datagram)) {
        batch.push_back(std::exchange(datagram.packet, {}));
      }
    }
    return batch;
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

  static absl::Status Finish(Uplink& uplink) {
    uplink.Stop();
    const bool ended = uplink.HasEnded(std::chrono::seconds(5));
    std::cout << "Sent " << uplink.sent_packets() << " packets and dropped "
              << uplink.dropped_packets() << '\n'
              << std::flush;
    // The uplink is blocked in a call to an unresponsive server. Only exiting can end it.
    if (!ended) std::_Exit(std::cout ? EXIT_SUCCESS : EXIT_FAILURE);
    return uplink.TakeOutcome();
  }

  std::string listen_ = "127.0.0.1:2368";
  std::string server_ = "127.0.0.1:50051";
  std::string session_ = "vehicle";
  std::string profile_ = "urban";
  std::string pose_path_;
  double pose_time_offset_s_ = 0;
  std::vector<std::string> engine_options_;
  RecordingFlags flags_;
  ConnectionFlags connection_;
  std::optional<PoseStream> poses_;
};

}  // namespace

std::unique_ptr<Command> MakeForwardCommand() { return std::make_unique<ForwardCommand>(); }

}  // namespace sightline::cli
