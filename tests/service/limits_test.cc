#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using absl::StatusCode;

class LimitsTest : public ServerTest {
 protected:
  void Limit(const Limits& limits) {
    ServerOptions options = QuietOptions();
    options.limits = limits;
    Restart(options);
  }

  // How a session ends that is sent only `request`.
  absl::Status Outcome(const v1::IngestRequest& request) {
    const auto session = client.OpenSession(Opening("car"), Ignore).value();
    session->Send(request).IgnoreError();
    return session->Finish();
  }

  absl::Status RefusalOfOptions(const std::map<std::string, double>& options) {
    v1::OpenSession open = Opening("car");
    open.mutable_engine_options()->insert(options.begin(), options.end());
    return Refusal(open);
  }

  static v1::IngestRequest Paths(int paths, int points_each) {
    v1::IngestRequest request;
    for (int i = 0; i < paths; ++i) {
      v1::Path* path = request.mutable_paths()->add_paths();
      path->set_id(std::to_string(i));
      for (int point = 0; point < points_each; ++point) path->add_points_m()->set_x(point);
    }
    return request;
  }
};

TEST_F(LimitsTest, Sessions) {
  Limit({.max_sessions = 1});
  Vehicle first(client, Opening("first"));
  EXPECT_THAT(Refusal(Opening("second")),
              IsError(StatusCode::kResourceExhausted, "limits.max_sessions is 1"));
  first.Finish();
  EXPECT_EQ(Refusal(Opening("second")), absl::OkStatus());
}

TEST_F(LimitsTest, Subscribers) {
  Limit({.max_subscribers = 2, .max_subscribers_per_session = 1});
  const auto refusal = [&](const std::string& name) {
    return client.Subscribe(Subscribing(name, {v1::TOPIC_OBJECTS}))->Next().status();
  };
  const auto first = Subscribe(Subscribing("a", {v1::TOPIC_OBJECTS}));
  EXPECT_THAT(refusal("a"),
              IsError(StatusCode::kResourceExhausted, "limits.max_subscribers_per_session is 1"));
  const auto second = Subscribe(Subscribing("b", {v1::TOPIC_OBJECTS}));
  EXPECT_THAT(refusal("c"), IsError(StatusCode::kResourceExhausted, "limits.max_subscribers is 2"));
}

TEST_F(LimitsTest, MessageSize) {
  Limit({.max_message_bytes = 100'000});
  EXPECT_THAT(Outcome(YardCloud(0)),
              IsError(StatusCode::kResourceExhausted, "100000): see limits.max_message_bytes"));
}

TEST_F(LimitsTest, PointsPerScan) {
  Limit({.max_points_per_scan = kYardPoints});
  v1::IngestRequest request = YardCloud(0);
  EXPECT_EQ(Outcome(request), absl::OkStatus());
  request.mutable_cloud()->mutable_points()->append(16, '\0');
  EXPECT_THAT(Outcome(request),
              IsError(StatusCode::kInvalidArgument, "limits.max_points_per_scan"));
}

TEST_F(LimitsTest, PathsAndTheirPoints) {
  Limit({.max_paths = 2, .max_path_points = 10});
  EXPECT_EQ(Outcome(Paths(2, 5)), absl::OkStatus());
  EXPECT_THAT(Outcome(Paths(3, 2)), IsError(StatusCode::kInvalidArgument, "limits.max_paths is 2"));
  EXPECT_THAT(Outcome(Paths(2, 6)),
              IsError(StatusCode::kInvalidArgument, "limits.max_path_points is 10"));
}

TEST_F(LimitsTest, NameLength) {
  Limit({.max_name_bytes = 3});
  EXPECT_EQ(Refusal(Opening("car")), absl::OkStatus());
  const auto too_long = IsError(StatusCode::kInvalidArgument, "limits.max_name_bytes");
  EXPECT_THAT(Refusal(Opening("cart")), too_long);
  EXPECT_THAT(client.Subscribe(Subscribing("cart", {v1::TOPIC_OBJECTS}))->Next().status(),
              too_long);
  EXPECT_THAT(client.GetSession("cart").status(), too_long);
}

TEST_F(LimitsTest, AClientsOptionsAreChecked) {
  const auto invalid = [](const char* text) { return IsError(StatusCode::kInvalidArgument, text); };
  EXPECT_THAT(RefusalOfOptions({{"grid.size_m", 1e9}}), invalid("grid.size_m is 1000000000"));
  EXPECT_THAT(RefusalOfOptions({{"grid.cell_size_m", 0.1}}), invalid("limits.max_grid_cells"));
  EXPECT_THAT(RefusalOfOptions({{"grid.cell_size_m", 0}}), invalid("grid.cell_size_m is 0"));
  EXPECT_THAT(RefusalOfOptions({{"tracker.gate", NAN}}), invalid("tracker.gate is nan"));
  EXPECT_THAT(RefusalOfOptions({{"motion.min_points", 2.5}}), invalid("whole number"));
  EXPECT_THAT(RefusalOfOptions({{"motion.min_points", 1e30}}), invalid("from 1 to 1000"));
  EXPECT_THAT(RefusalOfOptions({{"tracker.adaptive_horizon", 2}}), invalid("0 or 1"));
  EXPECT_THAT(RefusalOfOptions({{"grid.cellsize_m", 1}}),
              invalid("did you mean grid.cell_size_m?"));
}

TEST_F(LimitsTest, AClientsOptionsWinOverTheServers) {
  ServerOptions options = QuietOptions();
  options.engine.grid.cell_size_m = 0.5;
  Restart(options);
  const auto cell_size_m = [&](const v1::OpenSession& open) {
    Vehicle vehicle(client, open);
    vehicle.Stand(0, 1);
    return vehicle.Finish().results.at(0).grid().cell_size_m();
  };
  v1::OpenSession open = Opening("car");
  EXPECT_EQ(cell_size_m(open), 0.5);
  (*open.mutable_engine_options())["grid.cell_size_m"] = 0.25;
  EXPECT_EQ(cell_size_m(open), 0.25);
}

TEST_F(LimitsTest, EveryOptionWorksAtBothEndsOfItsRange) {
  EngineOptions defaults;
  for (const Option& option : defaults.List()) {
    for (const double value : {option.min, option.max}) {
      v1::OpenSession open = Opening(option.key + std::to_string(value));
      (*open.mutable_engine_options())[option.key] = value;
      const auto session = client.OpenSession(open, Ignore);
      if (absl::IsInvalidArgument(session.status()))
        continue;  // Another option's range forbids it.
      static const std::array kRequests = {PoseAt(0), PoseAt(2 * kTurnNs), YardCloud(0),
                                           YardCloud(1)};
      for (const v1::IngestRequest& request : kRequests)
        session.value()->Send(request).IgnoreError();
      EXPECT_EQ(session.value()->Finish(), absl::OkStatus()) << open.name();
      EXPECT_EQ(client.GetSession(open.name())->scans_processed(), 2) << open.name();
    }
  }
}

}  // namespace
}  // namespace sightline::test
