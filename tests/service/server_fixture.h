#ifndef SIGHTLINE_TESTS_SERVICE_SERVER_FIXTURE_H_
#define SIGHTLINE_TESTS_SERVICE_SERVER_FIXTURE_H_

#include <gmock/gmock.h>

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "clients/cpp/client.h"
#include "engine/core/time.h"
#include "service/server.h"

namespace sightline::test {

inline constexpr TimeNs kTurnNs = kNsPerSecond / 10;
inline constexpr int kYardPoints = 32 * 512;
inline constexpr double kYardRadiusM = 15;

// A session for clouds that wants objects, corridors, tiles and figures.
v1::OpenSession Opening(const std::string& name, v1::Mode mode = v1::MODE_REPLAY);
v1::SubscribeRequest Subscribing(const std::string& name, const std::vector<v1::Topic>& topics);

// Turn number `turn` of a sensor in the middle of a round, walled yard.
v1::IngestRequest YardCloud(int turn);
// The vehicle on the world's x axis, facing along it.
v1::IngestRequest PoseAt(TimeNs time, double x_m = 0);

// A vehicle that keeps what it is sent. A failure to open or to send fails the test.
class Vehicle {
 public:
  struct Received {
    std::vector<v1::ScanResult> results;
    std::map<v1::WarningCause, v1::Warning> warnings;
    uint64_t epoch = 0;
    uint64_t acknowledged = 0;
    int openings = 0;
    int resumptions = 0;
  };

  Vehicle(const client::Client& client, const v1::OpenSession& open);

  void Send(const v1::IngestRequest& request);
  // Stands in the yard for turns `first` to `end` - 1, with a pose at the end of each.
  void Stand(int first, int end);
  Received WaitUntil(const std::function<bool(const Received&)>& condition);
  // Expects the session to end in good order.
  Received Finish();

 private:
  absl::Status Keep(const v1::IngestResponse& response);

  std::mutex mutex_;
  std::condition_variable changed_;
  Received received_;
  std::unique_ptr<client::VehicleSession> session_;
};

// Reads up to and including `state`, and returns the results on the way.
std::vector<v1::ScanResult> ReadUntil(v1::SessionState state, client::Subscription& subscription);

std::vector<uint64_t> ScanNumbers(const std::vector<v1::ScanResult>& results);

// Free ports on loopback, and no log.
ServerOptions QuietOptions();
// The body of a page of the server's metrics port.
std::string Fetch(const std::string& metrics_address, const std::string& path);
inline std::string Fetch(const Server& server, const std::string& path = "/metrics") {
  return Fetch(server.metrics_address().value_or(""), path);
}

inline absl::Status Ignore(const v1::IngestResponse& /*response*/) { return absl::OkStatus(); }

// A client that leaves out no live scan, however busy the machine is.
inline client::Client PatientClient(const std::string& address,
                                    client::ClientOptions options = {}) {
  options.max_scan_wait_s = 3600;
  return client::Client::Create(address, options).value();
}

// A real server on loopback, and a client of it.
class ServerTest : public ::testing::Test {
 protected:
  ServerTest() : ServerTest(QuietOptions()) {}
  explicit ServerTest(const ServerOptions& options) : server(Server::Start(options).value()) {}

  // Replaces the server by one with these options, and the client by one of it.
  void Restart(const ServerOptions& options, const client::ClientOptions& client_options = {});

  // Returns once the subscription is in place.
  std::unique_ptr<client::Subscription> Subscribe(const v1::SubscribeRequest& request);
  // Why the server refuses a session; OK if it does not.
  absl::Status Refusal(const v1::OpenSession& open);

  std::unique_ptr<Server> server;
  client::Client client = PatientClient(server->address());
};

MATCHER_P2(IsError, code, text, "") {
  return arg.code() == code && arg.message().find(text) != absl::string_view::npos;
}

MATCHER_P2(IsWarning, count, text, "") {
  *result_listener << arg.ShortDebugString();
  return arg.count() == count && arg.message().find(text) != std::string::npos;
}

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_SERVICE_SERVER_FIXTURE_H_
