#ifndef SIGHTLINE_CLIENTS_CPP_CLIENT_H_
#define SIGHTLINE_CLIENTS_CPP_CLIENT_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "sightline/v1/perception.pb.h"

// A blocking client of sightline.v1.Perception, whose messages perception.proto explains. Results
// that the server sent in parts are handed over whole.

namespace sightline::client {

// A vehicle's side of an open session. Destroying it before Finish cancels the session.
class VehicleSession {
 public:
  virtual ~VehicleSession() = default;

  // Blocks while the server slows the sender. An error is the reason why the session has ended.
  virtual absl::Status Send(const v1::IngestRequest& request) = 0;

  // Tells the server that nothing more comes, and waits until every response has been handled.
  virtual absl::Status Finish() = 0;
};

// A planner's stream of results. Destroying it cancels it.
class Subscription {
 public:
  virtual ~Subscription() = default;

  // Waits for the next response. A subscription has no end of its own, only errors.
  virtual absl::StatusOr<v1::SubscribeResponse> Next() = 0;

  // Makes Next fail with CANCELLED. Unlike Next, any thread may call it at any time.
  virtual void Cancel() = 0;
};

// A connection to one server, made when first needed. Thread-safe. Sessions and subscriptions may
// outlast it.
class Client {
 public:
  // Gets a session's responses in order, on a thread of the session's own. An error cancels the
  // session, and Send or Finish then returns it.
  using ResponseHandler = std::function<absl::Status(const v1::IngestResponse&)>;

  // `address` is HOST:PORT.
  explicit Client(const std::string& address);

  // Waits until the server has accepted or refused the session.
  absl::StatusOr<std::unique_ptr<VehicleSession>> OpenSession(const v1::OpenSession& open,
                                                              ResponseHandler handler) const;

  // A refusal comes from the first Next.
  std::unique_ptr<Subscription> Subscribe(const v1::SubscribeRequest& request) const;

  absl::StatusOr<v1::ListSessionsResponse> ListSessions() const;
  absl::StatusOr<v1::Session> GetSession(const std::string& name) const;

 private:
  class Connection;
  class IngestCall;
  class SubscribeCall;

  std::shared_ptr<Connection> connection_;
};

}  // namespace sightline::client

#endif  // SIGHTLINE_CLIENTS_CPP_CLIENT_H_
