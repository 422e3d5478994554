// A small HTTP server, for the metrics port and the viewer.

#ifndef SIGHTLINE_NET_HTTP_SERVER_H_
#define SIGHTLINE_NET_HTTP_SERVER_H_

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "net/address.h"

namespace sightline::net_internal {

struct HttpRequest {
  // These return an empty string if there is no such entry. Header names are in lower case.
  std::string Query(const std::string& name) const {
    return query.contains(name) ? query.at(name) : "";
  }
  std::string Header(const std::string& name) const {
    return headers.contains(name) ? headers.at(name) : "";
  }

  std::string path;
  std::map<std::string, std::string> query;
  std::map<std::string, std::string> headers;
};

struct HttpResponse {
  int status = 200;
  std::string body;
  std::string content_type = "text/plain; charset=utf-8";
  std::map<std::string, std::string> headers;
};

// Answers GET and HEAD, one request a connection. Each connection has a thread, so that idle ones
// delay no other.
class HttpServer {
 public:
  // Runs on any of the server's threads.
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const Address& address, Handler handler);
  // Waits for running handlers to return.
  ~HttpServer();

  // The bound address. If port 0 was requested, it holds the port that was assigned.
  const Address& address() const { return address_; }

 private:
  struct Parts;
  HttpServer();

  std::unique_ptr<Parts> parts_;
  Address address_;
};

}  // namespace sightline::net_internal

#endif  // SIGHTLINE_NET_HTTP_SERVER_H_
