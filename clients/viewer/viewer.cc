#include "clients/viewer/viewer.h"

#include <chrono>
#include <functional>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "clients/viewer/assets.h"
#include "clients/viewer/json.h"
#include "clients/viewer/request_guard.h"
#include "clients/viewer/tab_stream.h"
#include "engine/core/mutex.h"

namespace sightline::viewer {
namespace {

using net_internal::Address;
using net_internal::HttpRequest;
using net_internal::HttpResponse;
using net_internal::HttpServer;

constexpr size_t kMaxStreams = 16;
constexpr std::chrono::milliseconds kFrameTimeout{500};
// A tab that has fetched nothing for this long is closed or paused, or has another stream by now.
constexpr std::chrono::seconds kStreamLifetime{2};

HttpResponse ServeAsset(const std::string& path) {
  const std::map<std::string_view, const char*> types = {{".css", "text/css"},
                                                         {".html", "text/html"},
                                                         {".js", "text/javascript"},
                                                         {".svg", "image/svg+xml"}};
  for (const auto& [name, content] : Assets()) {
    if (name != (path == "/" ? "index.html" : path.substr(1))) continue;
    return {200, std::string{content},
            absl::StrCat(types.at(name.substr(name.rfind('.'))), "; charset=utf-8")};
  }
  return {404, "there is no such page\n"};
}

class PageServer final : public Viewer {
 public:
  PageServer(ViewerOptions options, Address listen, client::Client client)
      : options_(std::move(options)), listen_(std::move(listen)), client_(std::move(client)) {}

  absl::Status Listen() {
    absl::StatusOr<std::unique_ptr<HttpServer>> server =
        HttpServer::Start(listen_, std::bind_front(&PageServer::Answer, this));
    if (!server.ok()) return server.status();
    http_server_ = *std::move(server);
    return absl::OkStatus();
  }

  std::string url() const override { return "http://" + http_server_->address().ToString() + "/"; }

 private:
  HttpResponse Answer(const HttpRequest& request) {
    if (!IsFromOwnPage(request, listen_)) return {403, "the viewer answers only its own page\n"};
    HttpResponse response = request.path == "/api/frame" ? ServeFrame(request)
                            : request.path == "/api/sessions"
                                ? ServeSessions(request.Query("session"))
                                : ServeAsset(request.path);
    response.headers = {
        {"Content-Security-Policy", "default-src 'self'; base-uri 'none'; frame-ancestors 'none'"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"X-Content-Type-Options", "nosniff"},
        {"Cache-Control", "no-store"}};
    return response;
  }

  HttpResponse ServeSessions(const std::string& chosen) const {
    const absl::StatusOr<v1::ListSessionsResponse> list = client_.ListSessions();
    std::vector<std::string> sessions;
    for (const v1::Session& session :
         (list.ok() ? *list : v1::ListSessionsResponse::default_instance()).sessions()) {
      // A list leaves out the warnings' texts.
      sessions.push_back(JsonOf(
          session.name() == chosen ? client_.GetSession(chosen).value_or(session) : session));
    }
    const bool denied = absl::IsPermissionDenied(list.status());
    const std::string error =
        list.ok() || denied ? "" : absl::StrCat("No connection: ", list.status().message());
    // Not labelled as JSON, because httplib would compress it, which costs more than it saves on
    // loopback.
    return {200,
            JsonObject({{"server", JsonString(options_.server)},
                        {"suggested", JsonString(options_.session)},
                        {"error", JsonString(error)},
                        {"mayList", JsonBool(!denied)},
                        {"sessions", JsonArray(sessions)}}),
            "application/octet-stream"};
  }

  HttpResponse ServeFrame(const HttpRequest& request) {
    int layer = 0;
    if (!absl::SimpleAtoi(request.Query("layer"), &layer) || layer == 0 ||
        !v1::Layer_IsValid(layer)) {
      return {400, "The page asked for a layer that does not exist."};
    }
    const std::shared_ptr<TabStream> stream = FindStream(
        request.Query("stream"),
        {request.Query("session"), static_cast<v1::Layer>(layer), request.Query("points") == "1"});
    if (stream == nullptr)
      return {503, absl::StrCat("The viewer serves at most ", kMaxStreams, " tabs.")};
    return {200, stream->NextFrame(kFrameTimeout), "application/octet-stream"};
  }

  std::shared_ptr<TabStream> FindStream(const std::string& id, const TabStream::Choice& choice) {
    const MutexLock lock(&mutex_);
    if (const auto found = streams_.find(id); found != streams_.end()) return found->second;
    if (streams_.size() == kMaxStreams) return nullptr;
    return streams_[id] = std::make_shared<TabStream>(options_.server, options_.client, choice);
  }

  void DropDeadStreams(const std::stop_token& stop) {
    while (SleepUnlessStopped(stop, kFrameTimeout)) {
      const MutexLock lock(&mutex_);
      const auto oldest = std::chrono::steady_clock::now() - kStreamLifetime;
      std::erase_if(streams_,
                    [&](const auto& entry) { return entry.second->last_fetch() < oldest; });
    }
  }

  const ViewerOptions options_;
  const Address listen_;
  const client::Client client_;
  Mutex mutex_;
  std::map<std::string, std::shared_ptr<TabStream>> streams_ ABSL_GUARDED_BY(mutex_);
  // Last, since their threads use the rest.
  std::jthread cleanup_thread_{std::bind_front(&PageServer::DropDeadStreams, this)};
  std::unique_ptr<HttpServer> http_server_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Viewer>> Viewer::Start(const ViewerOptions& options) {
  const absl::StatusOr<Address> listen = Address::Parse("listen", options.listen);
  if (!listen.ok()) return listen.status();
  if (!listen->IsLoopback() && !options.client.allow_insecure) {
    return absl::InvalidArgumentError(absl::StrCat("other machines can reach ", options.listen,
                                                   ", and the page has neither TLS nor a password. "
                                                   "Use an SSH tunnel, or give --allow-insecure"));
  }
  const absl::StatusOr<client::Client> client =
      client::Client::Create(options.server, options.client);
  if (!client.ok()) return client.status();
  auto viewer = std::make_unique<PageServer>(options, *listen, *client);
  if (absl::Status status = viewer->Listen(); !status.ok()) return status;
  return viewer;
}

}  // namespace sightline::viewer
