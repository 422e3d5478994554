#include "loadtest/hostile/hostile_client.h"

#include <array>
#include <chrono>
#include <iostream>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "clients/cpp/client.h"
#include "clients/cpp/connection.h"
#include "engine/core/time.h"
#include "loadtest/hostile/inputs.h"

namespace sightline::load {
namespace {

using HostileOptions = HostileClient::Options;

// A replay, so that the server may skip nothing. It asks for all results, and reads them.
absl::StatusOr<std::unique_ptr<client::VehicleSession>> OpenReplay(const client::Client& client,
                                                                   const HostileOptions& options,
                                                                   const std::string& name) {
  v1::OpenSession open;
  open.set_name(name);
  open.set_mode(v1::MODE_REPLAY);
  open.add_sensors()->mutable_vehicle_from_sensor()->mutable_position_m()->set_z(1.73);
  (*open.mutable_engine_options())["pose_check.enabled"] = 0;
  if (options.kind == "paths") AskForLargestCorridors(&open);
  for (const v1::Topic topic : {v1::TOPIC_OBJECTS, v1::TOPIC_CORRIDORS, v1::TOPIC_TILES})
    open.mutable_results()->add_topics(topic);
  return client.OpenSession(
      open, [](const v1::IngestResponse& /*response*/) { return absl::OkStatus(); });
}

absl::Status SendScan(client::VehicleSession& session, v1::IngestRequest cloud, TimeNs time) {
  v1::IngestRequest pose;
  v1::TimedPose& timed = *pose.mutable_poses()->add_poses();
  timed.set_time_ns(time);
  timed.mutable_world_from_source();
  cloud.mutable_cloud()->set_start_time_ns(time);
  cloud.mutable_cloud()->set_end_time_ns(time);
  const absl::Status status = session.Send(pose);
  return status.ok() ? session.Send(std::move(cloud)) : status;
}

absl::Status Flood(const std::stop_token& stop, const client::Client& client,
                   const HostileOptions& options) {
  const auto make = options.kind == "noise" ? NoiseCloud : PoleField;
  const std::array clouds = {make(0), make(1), make(2)};
  const v1::IngestRequest packets = EmptyPackets(1 << 16);
  const auto session = OpenReplay(client, options, options.name);
  if (!session.ok()) return session.status();
  const std::stop_callback cancel(stop, [&] { (*session)->Cancel(); });
  absl::Status status =
      options.kind == "paths" ? (*session)->Send(CircularPaths()) : absl::OkStatus();
  const TimeNs period = FromSeconds(options.kind == "slow-poles" ? 2 : 0.1);
  for (int scan = 0; status.ok(); ++scan) {
    status = options.kind == "packets"
                 ? (*session)->Send(packets)
                 : SendScan(**session, clouds[scan % clouds.size()], scan * period);
  }
  return status;
}

// Opens sessions of one scan each until it is refused, and then keeps them.
absl::Status Hoard(const std::stop_token& stop, const client::Client& client,
                   const HostileOptions& options) {
  const v1::IngestRequest cloud = PoleField(0);
  std::vector<std::unique_ptr<client::VehicleSession>> sessions;
  while (SleepUnlessStopped(stop, std::chrono::milliseconds(20))) {
    auto session = OpenReplay(client, options, absl::StrCat(options.name, "-", sessions.size()));
    if (absl::IsResourceExhausted(session.status())) continue;
    if (!session.ok()) return session.status();
    if (absl::Status status = SendScan(**session, cloud, 0); !status.ok()) return status;
    sessions.push_back(*std::move(session));
  }
  return absl::OkStatus();
}

// The client library always reads, so this makes bare calls. They begin one after another, and so
// each holds another result.
absl::Status SubscribeAndNeverRead(const std::stop_token& stop, const HostileOptions& options) {
  using client::internal::Connection;
  constexpr int kSubscribers = 250;
  const auto credentials = Connection::MakeCredentials(options.server, options.client);
  if (!credentials.ok()) return credentials.status();
  Connection connection(options.server, options.client, *credentials);
  v1::SubscribeRequest request;
  request.set_session(options.victim);
  request.mutable_results()->add_topics(v1::TOPIC_POINTS);
  std::vector<std::unique_ptr<grpc::ClientContext>> contexts;
  std::vector<std::unique_ptr<grpc::ClientReader<v1::SubscribeResponse>>> streams;
  while (SleepUnlessStopped(stop, std::chrono::milliseconds(10))) {
    if (streams.size() == kSubscribers) continue;
    streams.push_back(connection.stub()->Subscribe(
        contexts.emplace_back(connection.NewContext(options.victim)).get(), request));
  }
  for (const auto& context : contexts) context->TryCancel();
  return absl::OkStatus();
}

void Misbehave(const std::stop_token& stop, const HostileOptions& options) {
  const absl::StatusOr<client::Client> client =
      client::Client::Create(options.server, options.client);
  absl::Status status = client.status();
  if (status.ok()) {
    status = options.kind == "subscribers" ? SubscribeAndNeverRead(stop, options)
             : options.kind == "sessions"  ? Hoard(stop, *client, options)
                                           : Flood(stop, *client, options);
  }
  if (!stop.stop_requested())
    std::cerr << absl::StrCat("warning: ", options.name, " has ended early: ", status.message(),
                              "\n");
}

}  // namespace

HostileClient::HostileClient(const Options& options) : thread_(Misbehave, options) {}

}  // namespace sightline::load
