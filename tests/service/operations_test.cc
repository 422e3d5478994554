// What operators and generic tools see: health, reflection, ports and raw calls.

#include <string>

#include "tests/service/raw_call.h"
#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using absl::StatusCode;
using ::testing::HasSubstr;

class OperationsTest : public ServerTest {
 protected:
  absl::StatusOr<std::string> Call(const std::string& method, const std::string& request) {
    return RawCall(server->address(), method, request);
  }
};

TEST_F(OperationsTest, HealthIsServing) {
  // Debian ships no code for these messages. Field 1 is the service's name, and then its status.
  constexpr char kCheck[] = "/grpc.health.v1.Health/Check";
  constexpr char kServing[] = "\x08\x01";
  EXPECT_EQ(Fetch(*server, "/healthz"), "ok\n");
  EXPECT_EQ(Fetch(*server, "/readyz"), "ok\n");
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

TEST_F(OperationsTest, ASecondServerCannotTakeThePorts) {
  EXPECT_THAT(Server::Start({.listen = server->address()}).status(),
              IsError(StatusCode::kUnavailable, server->address()));
  const std::string& metrics = *server->metrics_address();
  EXPECT_THAT(
      Server::Start(
          {.listen = "127.0.0.1:0", .metrics = {.listen = metrics}, .log = {.level = "off"}})
          .status(),
      IsError(StatusCode::kUnavailable, metrics));
}

TEST(ServerOptionsTest, AreCheckedAndDefaultToLoopback) {
  EXPECT_THAT(ServerOptions().listen, ::testing::StartsWith("127.0.0.1:"));
  EXPECT_THAT(Server::Start({.listen = "127.0.0.1"}).status(),
              IsError(StatusCode::kInvalidArgument, "HOST:PORT"));
  EXPECT_THAT(Server::Start({.listen = "127.0.0.1:0", .threads = -1}).status(),
              IsError(StatusCode::kInvalidArgument, "threads"));
}

}  // namespace
}  // namespace sightline::test
