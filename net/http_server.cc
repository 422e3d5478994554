#include "net/http_server.h"

#include <httplib.h>

#include <chrono>
#include <condition_variable>
#include <future>
#include <mutex>
#include <thread>
#include <utility>

#include "absl/strings/ascii.h"

namespace sightline::net_internal {
namespace {

// The longest that a silent peer can occupy a thread or delay shutdown.
constexpr std::chrono::seconds kPeerTimeout{1};

HttpRequest Translate(const httplib::Request& in) {
  HttpRequest request = {.path = in.path, .query = {in.params.begin(), in.params.end()}};
  for (const auto& [name, value] : in.headers) request.headers[absl::AsciiStrToLower(name)] = value;
  return request;
}

// Beyond kMaxThreads, further connections wait to be accepted.
class ThreadForEach final : public httplib::TaskQueue {
 public:
  void enqueue(std::function<void()> serve) override {
    constexpr int kMaxThreads = 512;
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return running_ < kMaxThreads; });
    ++running_;
    std::thread([this, serve = std::move(serve)] {
      serve();
      const std::lock_guard end_lock(mutex_);
      --running_;
      changed_.notify_all();
    }).detach();
  }

  void shutdown() override {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return running_ == 0; });
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  int running_ = 0;
};

// `listener` gets the socket when it is bound.
void Configure(httplib::Server* server, socket_t* listener) {
  server->new_task_queue = [] { return new ThreadForEach; };
  // The library's default, SO_REUSEPORT, would let a second server share the port.
  server->set_socket_options([listener](socket_t socket) {
    *listener = socket;
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
  });
  server->set_tcp_nodelay(true);
  server->set_keep_alive_max_count(1);
  server->set_keep_alive_timeout(kPeerTimeout.count());
  server->set_read_timeout(kPeerTimeout);
  server->set_write_timeout(kPeerTimeout);
  server->set_payload_max_length(0);
}

}  // namespace

struct HttpServer::Parts {
  httplib::Server server;
  socket_t listener = -1;
  std::future<void> listening;
};

HttpServer::HttpServer() : parts_(std::make_unique<Parts>()) {}

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const Address& address,
                                                              Handler handler) {
  std::unique_ptr<HttpServer> self(new HttpServer);
  httplib::Server& server = self->parts_->server;
  Configure(&server, &self->parts_->listener);
  server.set_pre_routing_handler(
      [handler = std::move(handler)](const httplib::Request& in, httplib::Response& out) {
        HttpResponse response = in.method == "GET" || in.method == "HEAD"
                                    ? handler(Translate(in))
                                    : HttpResponse{405, "only GET is served\n"};
        out.status = response.status;
        out.body = std::move(response.body);
        out.set_header("Content-Type", response.content_type);
        for (const auto& [name, value] : response.headers) out.set_header(name, value);
        return httplib::Server::HandlerResponse::Handled;
      });

  self->address_ = address;
  if (address.port == 0) self->address_.port = server.bind_to_any_port(address.host);
  if (address.port == 0 ? self->address_.port < 0
                        : !server.bind_to_port(address.host, address.port)) {
    return CannotListen(address);
  }
  // With the library's backlog of 5, a burst of connections would have to wait for TCP to repeat
  // them.
  listen(self->parts_->listener, SOMAXCONN);
  self->parts_->listening =
      std::async(std::launch::async, [&server] { server.listen_after_bind(); });
  return self;
}

HttpServer::~HttpServer() {
  if (!parts_->listening.valid()) return;
  // httplib ignores stop() until it is listening, and allows only one call.
  while (!parts_->server.is_running()) {
    if (parts_->listening.wait_for(std::chrono::milliseconds(1)) == std::future_status::ready)
      return;
  }
  parts_->server.stop();
  parts_->listening.wait();
}

}  // namespace sightline::net_internal
