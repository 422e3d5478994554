// `sightline watch`: prints a session's objects as they arrive.

#include <iostream>
#include <utility>

#include "clients/cli/command.h"
#include "clients/cli/connection_flags.h"
#include "clients/cli/path_file.h"
#include "clients/cli/text.h"
#include "clients/cpp/client.h"
#include "service/ops/server_options.h"

namespace sightline::cli {
namespace {

class WatchCommand final : public Command {
 public:
  Usage Describe() override {
    Usage usage = {
        "watch",
        "Print a session's objects as they come, until it ends",
        "sightline watch car-7 --server 127.0.0.1:50051",
        {{"SESSION", &session_, "", "The session's name; it need not be open yet"},
         ServerArgument(&server_),
         PathsArgument(&path_file_),
         {"--follow", &follow_, "", "When the session ends, wait for the next of its name"}}};
    connection_.Describe(&usage);
    return usage;
  }

  absl::Status Run() override {
    const absl::StatusOr<client::Client> client = connection_.Connect(server_);
    if (!client.ok()) return client.status();
    v1::SubscribeRequest request;
    request.set_session(session_);
    request.mutable_results()->add_topics(v1::TOPIC_OBJECTS);
    request.mutable_results()->add_topics(v1::TOPIC_CORRIDORS);
    if (!path_file_.empty()) {
      absl::StatusOr<v1::PathSet> paths = ReadPathFile(path_file_);
      if (!paths.ok()) return paths.status();
      request.mutable_paths()->mutable_paths()->Swap(paths->mutable_paths());
    }
    const std::unique_ptr<client::Subscription> subscription = client->Subscribe(request);

    // A failed write ends the command, and the program reports it.
    while (std::cout) {
      const absl::StatusOr<v1::SubscribeResponse> response = subscription->Next();
      if (!response.ok()) return response.status();
      if (response->has_result()) Print(response->result());
      if (response->has_state()) Print(response->state());
      if (response->state() == v1::SESSION_STATE_ENDED && !follow_) return absl::OkStatus();
    }
    return absl::OkStatus();
  }

 private:
  void Print(const v1::ScanResult& result) {
    const v1::Header& header = result.header();
    if (std::exchange(epoch_, header.epoch()) != header.epoch()) {
      std::cout << "epoch " << header.epoch() << ": "
                << EnumWords(v1::EpochCause_Name(header.epoch_cause()), "EPOCH_CAUSE_") << '\n';
    }
    std::cout << DescribeScan(result) << std::flush;
  }

  void Print(v1::SessionState state) const {
    if (state == v1::SESSION_STATE_AWAITED) std::cerr << "Waiting for " << session_ << '\n';
    if (state == v1::SESSION_STATE_OPEN) std::cerr << "Watching " << session_ << '\n';
    if (state == v1::SESSION_STATE_INTERRUPTED)
      std::cerr << session_ << " has lost its connection\n";
    if (state == v1::SESSION_STATE_ENDED) std::cerr << session_ << " has ended\n";
  }

  std::string session_;
  std::string server_ = ServerOptions().listen;
  std::string path_file_;
  ConnectionFlags connection_;
  bool follow_ = false;
  uint64_t epoch_ = 0;
};

}  // namespace

std::unique_ptr<Command> MakeWatchCommand() { return std::make_unique<WatchCommand>(); }

}  // namespace sightline::cli
