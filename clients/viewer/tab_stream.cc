#include "clients/viewer/tab_stream.h"

#include <functional>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"

namespace sightline::viewer {
namespace {

// The pause before subscribing again after a refusal. A restarted server may accept.
constexpr std::chrono::seconds kRetryPeriod{2};

v1::SubscribeRequest ToRequest(const TabStream::Choice& choice) {
  v1::SubscribeRequest request;
  request.set_session(choice.session);
  v1::Selection& selection = *request.mutable_results();
  for (int topic = v1::TOPIC_UNSPECIFIED + 1; topic <= v1::Topic_MAX; ++topic) {
    if (topic != v1::TOPIC_POINTS || choice.points)
      selection.add_topics(static_cast<v1::Topic>(topic));
  }
  selection.add_layers(v1::LAYER_FUSED);
  selection.add_layers(choice.layer);
  return request;
}

}  // namespace

TabStream::TabStream(const std::string& server, client::ClientOptions options, const Choice& choice)
    : frames_(choice.layer) {
  options.wait_for_server = true;
  options.reconnect_timeout_s = std::numeric_limits<double>::infinity();
  options.on_connection_change = [this, server](const absl::Status& status) {
    Report(status.ok()
               ? ""
               : absl::StrCat("No connection to the server at ", server, ". Trying again…"));
  };
  reader_ =
      std::jthread(std::bind_front(&TabStream::Read, this), server, options, ToRequest(choice));
}

std::string TabStream::NextFrame(std::chrono::milliseconds timeout) {
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  const MutexLock lock(&mutex_);
  while (!frames_.has_update()) {
    if (!changed_.WaitUntil(&mutex_, deadline)) break;
  }
  last_fetch_ = std::chrono::steady_clock::now();
  return frames_.Take();
}

std::chrono::steady_clock::time_point TabStream::last_fetch() const {
  const MutexLock lock(&mutex_);
  return last_fetch_;
}

void TabStream::Read(const std::stop_token& stop, const std::string& server,
                     const client::ClientOptions& options, const v1::SubscribeRequest& request) {
  const absl::StatusOr<client::Client> client = client::Client::Create(server, options);
  if (!client.ok()) return Report(std::string{client.status().message()});
  while (!stop.stop_requested()) {
    const std::unique_ptr<client::Subscription> subscription = client->Subscribe(request);
    const std::stop_callback cancel(stop, [&] { subscription->Cancel(); });
    absl::StatusOr<v1::SubscribeResponse> response = subscription->Next();
    if (response.ok()) Report("");
    for (; response.ok(); response = subscription->Next()) {
      const MutexLock lock(&mutex_);
      frames_.Add(*std::move(response));
      changed_.SignalAll();
    }
    Report(absl::StrCat("The server refuses: ", response.status().message()));
    SleepUnlessStopped(stop, kRetryPeriod);
  }
}

void TabStream::Report(const std::string& error) {
  const MutexLock lock(&mutex_);
  frames_.SetError(error);
  changed_.SignalAll();
}

}  // namespace sightline::viewer
