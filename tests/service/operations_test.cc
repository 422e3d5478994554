// What operators and generic tools see: metrics, health, reflection, ports and raw calls.

#include <curl/curl.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <future>

#include "engine/result.h"
#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using absl::StatusCode;
using ::testing::HasSubstr;

class OperationsTest : public ServerTest {
 protected:
  // Calls any method with one encoded request, and returns its one encoded response.
  absl::StatusOr<std::string> Call(const std::string& method, const std::string& request) {
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    grpc::GenericStub stub(grpc::CreateCustomChannel(
        server->address(), grpc::InsecureChannelCredentials(), arguments));
    grpc::ClientContext context;
    grpc::Slice slice(request);
    const grpc::ByteBuffer sent(&slice, 1);
    grpc::ByteBuffer received;
    const auto done = std::make_shared<std::promise<grpc::Status>>();
    stub.UnaryCall(&context, method, {}, &sent, &received,
                   [done](const grpc::Status& status) { done->set_value(status); });
    grpc::Status status = done->get_future().get();
    if (status.ok()) status = received.DumpToSingleSlice(&slice);
    if (status.ok()) return std::string(slice.begin(), slice.end());
    return absl::Status(static_cast<StatusCode>(status.error_code()), status.error_message());
  }
};

class MetricsTest : public ServerTest {
 protected:
  MetricsTest() : ServerTest("127.0.0.1:0") {}

  std::string Metrics() {
    const std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> curl(curl_easy_init(),
                                                                   &curl_easy_cleanup);
    const std::string url = "http://" + *server->metrics_address() + "/metrics";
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
};

TEST_F(MetricsTest, CountEveryStageAndWarning) {
  const auto subscription = Subscribe(Subscribing("car", {v1::TOPIC_OBJECTS}));
  Vehicle vehicle(client, Opening("car"));
  EXPECT_THAT(Metrics(), HasSubstr("\nsightline_sessions 1\n"));
  vehicle.Stand(0, 3);
  vehicle.Send(PoseAt(3 * kTurnNs));
  vehicle.Finish();

  const std::string page = Metrics();
  for (const std::string stage : kStageNames) {
    EXPECT_THAT(page,
                HasSubstr("sightline_stage_duration_seconds_count{stage=\"" + stage + "\"} 3\n"));
  }
  for (const std::string line :
       {"engine_duration_seconds_count 3", "scan_wait_seconds_count 3",
        "scan_latency_seconds_count 3", "scans_processed_total 3", "scans_dropped_total 0",
        "poses_total 5", "sessions 0", "subscribers 1", "warnings_total{cause=\"bad_pose\"} 1",
        "warnings_total{cause=\"bad_packet\"} 0"}) {
    EXPECT_THAT(page, HasSubstr("\nsightline_" + line + "\n"));
  }
}

TEST_F(OperationsTest, HealthIsServing) {
  // Debian ships no code for these messages. Field 1 is the service's name, and then its status.
  constexpr char kCheck[] = "/grpc.health.v1.Health/Check";
  constexpr char kServing[] = "\x08\x01";
  EXPECT_EQ(Call(kCheck, "").value(), kServing);
  EXPECT_EQ(Call(kCheck, "\x0a\x17sightline.v1.Perception").value(), kServing);
}

TEST_F(OperationsTest, ReflectionDescribesTheService) {
  // Field 7 of the request lists the services, and field 4 asks for the file of a symbol.
  constexpr char kInfo[] = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo";
  EXPECT_THAT(Call(kInfo, "\x3a\x01*").value(), HasSubstr("sightline.v1.Perception"));
  EXPECT_THAT(Call(kInfo, "\x22\x17sightline.v1.Perception").value(), HasSubstr("ListSessions"));
}

TEST_F(OperationsTest, DataBeforeTheOpeningMessageIsRefused) {
  EXPECT_THAT(Call("/sightline.v1.Perception/Ingest", PoseAt(0).SerializeAsString()).status(),
              IsError(StatusCode::kFailedPrecondition, "before the opening message"));
  EXPECT_EQ(Refusal(Opening("car")), absl::OkStatus());
}

TEST_F(OperationsTest, AMalformedSubscriptionIsRefused) {
  EXPECT_THAT(Call("/sightline.v1.Perception/Subscribe", "\xff\xff").status(),
              IsError(StatusCode::kInvalidArgument, "malformed"));
}

TEST_F(OperationsTest, AnOversizedRequestEndsItsSessionWithTheReason) {
  const auto session =
      client.OpenSession(Opening("car"), [](const auto&) { return absl::OkStatus(); });
  v1::IngestRequest request;
  request.mutable_cloud()->mutable_points()->resize(17 << 20);
  session.value()->Send(request).IgnoreError();
  EXPECT_THAT(session.value()->Finish(), IsError(StatusCode::kResourceExhausted, "16777216"));
}

TEST_F(MetricsTest, ASecondServerCannotTakeThePorts) {
  EXPECT_THAT(Server::Start({.listen_address = server->address()}).status(),
              IsError(StatusCode::kUnavailable, server->address()));
  const std::string& metrics = *server->metrics_address();
  EXPECT_THAT(Server::Start({.listen_address = "127.0.0.1:0", .metrics_address = metrics}).status(),
              IsError(StatusCode::kUnavailable, metrics));
}

TEST(ServerOptionsTest, AreCheckedAndDefaultToLoopback) {
  EXPECT_THAT(ServerOptions().listen_address, ::testing::StartsWith("127.0.0.1:"));
  EXPECT_THAT(Server::Start({.listen_address = "127.0.0.1"}).status(),
              IsError(StatusCode::kInvalidArgument, "HOST:PORT"));
  EXPECT_THAT(Server::Start({.listen_address = "127.0.0.1:0", .threads = -1}).status(),
              IsError(StatusCode::kInvalidArgument, "threads"));
}

}  // namespace
}  // namespace sightline::test
