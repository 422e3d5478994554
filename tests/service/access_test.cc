// Tokens and their rights. TLS needs certificates, and is in tests/clients/cli/security_test.py.

#include "service/ops/access.h"

#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using absl::StatusCode;
using service_internal::MatchesPattern;

constexpr char kVanSecret[] = "secret-of-the-vans";
constexpr char kPlannerSecret[] = "secret-of-the-planner";
constexpr char kOperatorSecret[] = "secret-of-the-operator";

ServerOptions GuardedOptions() {
  ServerOptions options = QuietOptions();
  options.tokens = {{.name = "vans",
                     .secret = kVanSecret,
                     .may_ingest = true,
                     .may_subscribe = true,
                     .sessions = {"van-*"}},
                    {.name = "planner",
                     .secret = kPlannerSecret,
                     .may_subscribe = true,
                     .may_list = true,
                     .sessions = {"bus"}},
                    {.name = "operator",
                     .secret = kOperatorSecret,
                     .may_ingest = true,
                     .may_list = true,
                     .sessions = {"*"}}};
  return options;
}

class AccessTest : public ServerTest {
 protected:
  AccessTest() : ServerTest(GuardedOptions()) {}

  client::Client With(const std::string& token) {
    return client::Client::Create(server->address(), {.token = token}).value();
  }

  // Of Ingest, Subscribe, GetSession and ListSessions.
  std::vector<StatusCode> Answers(const std::string& token, const std::string& session) {
    const client::Client caller = With(token);
    const auto vehicle = caller.OpenSession(Opening(session), Ignore);
    return {vehicle.status().code(),
            caller.Subscribe(Subscribing(session, {v1::TOPIC_OBJECTS}))->Next().status().code(),
            caller.GetSession(session).status().code(), caller.ListSessions().status().code()};
  }
};

constexpr StatusCode kOk = StatusCode::kOk;
constexpr StatusCode kDenied = StatusCode::kPermissionDenied;

TEST_F(AccessTest, EveryCallNeedsAKnownToken) {
  for (const char* token : {"", "secret-of-the-van", "secret-of-the-vans2"}) {
    EXPECT_EQ(Answers(token, "van-1"), std::vector(4, StatusCode::kUnauthenticated)) << token;
  }
}

TEST_F(AccessTest, EachRightHoldsForItsSessionsOnly) {
  EXPECT_EQ(Answers(kVanSecret, "van-1"), std::vector({kOk, kOk, kDenied, kDenied}));
  EXPECT_EQ(Answers(kVanSecret, "bus"), std::vector(4, kDenied));
  EXPECT_EQ(Answers(kPlannerSecret, "van-1"), std::vector({kDenied, kDenied, kDenied, kOk}));
  EXPECT_EQ(Answers(kPlannerSecret, "bus"),
            std::vector({kDenied, kOk, StatusCode::kNotFound, kOk}));
  EXPECT_EQ(Answers(kOperatorSecret, "tram"), std::vector({kOk, kDenied, kOk, kOk}));
}

TEST_F(AccessTest, AListShowsOnlyWhatTheTokenCovers) {
  const Vehicle bus(With(kOperatorSecret), Opening("bus"));
  const Vehicle van(With(kVanSecret), Opening("van-1"));
  EXPECT_EQ(With(kOperatorSecret).ListSessions()->sessions_size(), 2);
  const v1::ListSessionsResponse list = With(kPlannerSecret).ListSessions().value();
  ASSERT_EQ(list.sessions_size(), 1);
  EXPECT_EQ(list.sessions(0).name(), "bus");
}

TEST_F(AccessTest, NotEvenItsResumeKeyOpensAnothersSession) {
  v1::OpenSession open = Opening("bus");
  open.set_resume_key(std::string(16, 'k'));
  Vehicle bus(With(kOperatorSecret), open);
  EXPECT_THAT(With(kVanSecret).OpenSession(open, Ignore).status(),
              IsError(kDenied, "token \"vans\""));
  EXPECT_EQ(bus.Finish().openings, 1);
}

// These only validate, and neither listen nor connect.
TEST(ExposureTest, BeyondLoopbackNeedsGuardsOrAFlag) {
  for (const char* address : {"127.0.0.1:1", "127.8.9.1:1", "[::1]:1", "localhost:1"}) {
    EXPECT_EQ(ServerOptions{.listen = address}.Validate(), absl::OkStatus()) << address;
  }
  for (const char* address : {"0.0.0.0:1", "[::]:1", "127.0.0.1.example:1"}) {
    ServerOptions options = GuardedOptions();
    options.listen = address;
    EXPECT_THAT(options.Validate(), IsError(StatusCode::kInvalidArgument, "--allow-insecure"));
    options.allow_insecure = true;
    EXPECT_EQ(options.Validate(), absl::OkStatus());
  }
  ServerOptions options = {.metrics = {.listen = "0.0.0.0:1"}};
  EXPECT_THAT(options.Validate(), IsError(StatusCode::kInvalidArgument, "metrics.allow_remote"));
  options.metrics.allow_remote = true;
  EXPECT_EQ(options.Validate(), absl::OkStatus());
}

TEST(ExposureTest, ATokenLeavesTheMachineOnlyEncrypted) {
  EXPECT_THAT(client::Client::Create("server.invalid:1", {.token = kVanSecret}).status(),
              IsError(StatusCode::kInvalidArgument, "unencrypted"));
}

TEST(PatternTest, AStarStandsForAnyTextAndNothingElseIsSpecial) {
  for (const auto& [pattern, name] : {std::pair("*", "x"),
                                      {"van-*", "van-"},
                                      {"*-7", "a-7-7"},
                                      {"a*b*c", "a-b-b-c"},
                                      {"[a]?", "[a]?"},
                                      {"**", "x"}}) {
    EXPECT_TRUE(MatchesPattern(pattern, name)) << pattern << ' ' << name;
  }
  for (const auto& [pattern, name] : {std::pair("van", "van-1"),
                                      {"van-*", "a-van-1"},
                                      {"ab*ba", "aba"},
                                      {"a*b*b", "ab"},
                                      {"[a]", "a"},
                                      {"?", "a"}}) {
    EXPECT_FALSE(MatchesPattern(pattern, name)) << pattern << ' ' << name;
  }
}

}  // namespace
}  // namespace sightline::test
