#include "tests/service/server_fixture.h"

#include <curl/curl.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "engine/core/point_cloud.h"

namespace sightline::test {

v1::OpenSession Opening(const std::string& name, v1::Mode mode) {
  v1::OpenSession open;
  open.set_name(name);
  open.set_mode(mode);
  open.add_sensors()->mutable_vehicle_from_sensor()->mutable_position_m()->set_z(1.73);
  *open.mutable_results() = Subscribing(name, {v1::TOPIC_OBJECTS, v1::TOPIC_CORRIDORS,
                                               v1::TOPIC_TILES, v1::TOPIC_FIGURES})
                                .results();
  return open;
}

v1::SubscribeRequest Subscribing(const std::string& name, const std::vector<v1::Topic>& topics) {
  v1::SubscribeRequest request;
  request.set_session(name);
  for (const v1::Topic topic : topics) request.mutable_results()->add_topics(topic);
  return request;
}

v1::IngestRequest YardCloud(int turn) {
  constexpr int kRings = 32;
  constexpr int kColumns = kYardPoints / kRings;
  constexpr double kSensorHeightM = 1.73;
  v1::IngestRequest request;
  v1::PointCloud& cloud = *request.mutable_cloud();
  cloud.set_start_time_ns(turn * kTurnNs);
  cloud.set_end_time_ns((turn + 1) * kTurnNs);
  for (int ring = 0; ring < kRings; ++ring) {
    const double fall = std::tan(Radians(0.1 + 0.7 * ring));
    const double range_m = std::min(kSensorHeightM / fall, kYardRadiusM);
    for (int column = 0; column < kColumns; ++column) {
      const Vec2 place = range_m * Direction(2 * kPi * (column + 0.5) / kColumns);
      const CloudPoint point = {static_cast<float>(place.x), static_cast<float>(place.y),
                                static_cast<float>(-range_m * fall), 0.3F};
      cloud.mutable_points()->append(reinterpret_cast<const char*>(&point), sizeof(point));
      cloud.mutable_rings()->push_back(ring);
    }
  }
  return request;
}

v1::IngestRequest PoseAt(TimeNs time, double x_m) {
  v1::IngestRequest request;
  v1::TimedPose* pose = request.mutable_poses()->add_poses();
  pose->set_time_ns(time);
  pose->mutable_world_from_source()->mutable_position_m()->set_x(x_m);
  return request;
}

Vehicle::Vehicle(const client::Client& client, const v1::OpenSession& open)
    : session_(client.OpenSession(open, std::bind_front(&Vehicle::Keep, this)).value()) {}

void Vehicle::Send(const v1::IngestRequest& request) {
  EXPECT_EQ(session_->Send(request), absl::OkStatus());
}

void Vehicle::Stand(int first, int end) {
  if (first == 0) Send(PoseAt(0));
  for (int turn = first; turn < end; ++turn) {
    Send(YardCloud(turn));
    Send(PoseAt((turn + 1) * kTurnNs));
  }
}

Vehicle::Received Vehicle::WaitUntil(const std::function<bool(const Received&)>& condition) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return condition(received_); });
  return received_;
}

Vehicle::Received Vehicle::Finish() {
  EXPECT_EQ(session_->Finish(), absl::OkStatus());
  return received_;
}

absl::Status Vehicle::Keep(const v1::IngestResponse& response) {
  const std::lock_guard lock(mutex_);
  if (response.has_opened()) received_.epoch = response.opened().epoch();
  received_.openings += response.has_opened();
  received_.resumptions += response.opened().resumed();
  if (response.has_result()) received_.results.push_back(response.result());
  if (response.has_warning()) received_.warnings[response.warning().cause()] = response.warning();
  if (response.has_acknowledgement())
    received_.acknowledged = response.acknowledgement().requests();
  changed_.notify_all();
  return absl::OkStatus();
}

std::vector<v1::ScanResult> ReadUntil(v1::SessionState state, client::Subscription& subscription) {
  std::vector<v1::ScanResult> results;
  while (true) {
    v1::SubscribeResponse response = subscription.Next().value();
    if (response.state() == state) return results;
    if (response.has_result()) results.push_back(std::move(*response.mutable_result()));
  }
}

std::vector<uint64_t> ScanNumbers(const std::vector<v1::ScanResult>& results) {
  std::vector<uint64_t> numbers;
  numbers.reserve(results.size());
  for (const v1::ScanResult& result : results) numbers.push_back(result.header().scan());
  return numbers;
}

ServerOptions QuietOptions() {
  ServerOptions options = {
      .listen = "127.0.0.1:0", .metrics = {.listen = "127.0.0.1:0"}, .log = {.level = "off"}};
  options.stale_after_s = 3600;  // So that a slow build or a busy host degrades no live result.
  return options;
}

std::string Fetch(const std::string& metrics_address, const std::string& path) {
  const std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> curl(curl_easy_init(),
                                                                 &curl_easy_cleanup);
  const std::string url = "http://" + metrics_address + path;
  std::string page;
  const curl_write_callback append = [](char* data, size_t, size_t bytes, void* text) {
    static_cast<std::string*>(text)->append(data, bytes);
    return bytes;
  };
  curl_easy_setopt(curl.get(), CURLOPT_URL, url.c_str());
  curl_easy_setopt(curl.get(), CURLOPT_NOPROXY, "*");
  curl_easy_setopt(curl.get(), CURLOPT_WRITEFUNCTION, append);
  curl_easy_setopt(curl.get(), CURLOPT_WRITEDATA, &page);
  EXPECT_EQ(curl_easy_perform(curl.get()), CURLE_OK);
  return page;
}

void ServerTest::Restart(const ServerOptions& options,
                         const client::ClientOptions& client_options) {
  server = nullptr;
  server = Server::Start(options).value();
  client = PatientClient(server->address(), client_options);
}

std::unique_ptr<client::Subscription> ServerTest::Subscribe(const v1::SubscribeRequest& request) {
  std::unique_ptr<client::Subscription> subscription = client.Subscribe(request);
  EXPECT_TRUE(subscription->Next().value().has_state());
  return subscription;
}

absl::Status ServerTest::Refusal(const v1::OpenSession& open) {
  return client.OpenSession(open, Ignore).status();
}

}  // namespace sightline::test
