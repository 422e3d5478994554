// `sightline sessions`: lists a server's sessions.

#include <google/protobuf/util/json_util.h>

#include <iostream>

#include "absl/strings/str_format.h"
#include "clients/cli/command.h"
#include "clients/cli/connection_flags.h"
#include "clients/cli/text.h"
#include "clients/cpp/client.h"
#include "clients/results/sensor_history.h"
#include "service/ops/server_options.h"

namespace sightline::cli {
namespace {

// The name comes last, because it may be long and may hold spaces.
void PrintTable(const v1::ListSessionsResponse& list) {
  std::cout
      << "STATE       MODE      SCANS  DROPPED  WARNINGS  OBJECTS  ENGINE MS  SUBSCRIBERS  NAME\n";
  for (const v1::Session& session : list.sessions()) {
    uint64_t warnings = 0;
    for (const v1::Warning& warning : session.warnings()) warnings += warning.count();
    std::cout << absl::StrFormat(
        "%-11s %-6s %8d %8d %9d %8d %10.1f %12d  %s\n",
        EnumWords(v1::SessionState_Name(session.state()), "SESSION_STATE_"),
        EnumWords(v1::Mode_Name(session.mode()), "MODE_"), session.scans_processed(),
        session.scans_dropped(), warnings, session.objects(), session.mean_engine_ns() * 1e-6,
        session.subscribers(), session.name());
    if (!IsWorthReporting(session.sensors())) continue;
    for (const v1::SensorHealth& sensor : session.sensors())
      std::cout << "  sensor " << DescribeSensor(sensor) << ", " << sensor.scans() << " scans\n";
  }
}

absl::Status PrintJson(const v1::ListSessionsResponse& list) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = true;
  options.always_print_primitive_fields = true;
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(list, &json, options);
  if (!status.ok()) return absl::InternalError(status.ToString());
  std::cout << json;
  return absl::OkStatus();
}

class SessionsCommand final : public Command {
 public:
  Usage Describe() override {
    Usage usage = {
        "sessions",
        "List a server's open and lately ended sessions",
        "sightline sessions --server 127.0.0.1:50051",
        {ServerArgument(&server_), {"--json", &json_, "", "Print JSON instead of a table"}}};
    connection_.DescribeSecurity(&usage);
    return usage;
  }

  absl::Status Run() override {
    const absl::StatusOr<client::Client> client = connection_.Connect(server_);
    if (!client.ok()) return client.status();
    const absl::StatusOr<v1::ListSessionsResponse> list = client->ListSessions();
    if (!list.ok()) return list.status();
    if (json_) return PrintJson(*list);
    if (list->sessions().empty()) {
      std::cout << "No sessions on " << server_ << '\n';
    } else {
      PrintTable(*list);
    }
    return absl::OkStatus();
  }

 private:
  std::string server_ = ServerOptions().listen;
  ConnectionFlags connection_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeSessionsCommand() { return std::make_unique<SessionsCommand>(); }

}  // namespace sightline::cli
