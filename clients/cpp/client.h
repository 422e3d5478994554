// The C++ client: a blocking interface to sightline.v1.Perception, whose messages perception.proto
// explains. It reconnects by itself, and merges results that the server sent in parts.

#ifndef SIGHTLINE_CLIENTS_CPP_CLIENT_H_
#define SIGHTLINE_CLIENTS_CPP_CLIENT_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "clients/cpp/client_options.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::client {

namespace internal {
class Connection;
}  // namespace internal

// A vehicle's side of an open session, which it resumes when the connection is lost. Destroying it
// before Finish cancels it. Thread-safe.
class VehicleSession {
 public:
  virtual ~VehicleSession() = default;

  // A replay blocks while the server slows it or the connection is lost, and loses nothing. A live
  // session never blocks: if its link is too slow or down, it leaves out whole scans, but no pose
  // or path. An error is the reason why the session has ended.
  virtual absl::Status Send(const v1::IngestRequest& request) = 0;
  virtual absl::Status Send(v1::IngestRequest&& request) = 0;

  // Ends the input, and waits until every response has been handled.
  virtual absl::Status Finish() = 0;

  // Makes Send and Finish fail. The server sees a lost connection.
  virtual void Cancel() = 0;

  virtual bool connected() const = 0;

  // What a live session has left out so far.
  struct Losses {
    uint64_t scans = 0;
    uint64_t packets = 0;
  };
  virtual Losses losses() const { return {}; }
};

// A planner's stream of results. After a lost connection it subscribes again, and goes on with a
// `state` response, a full set of tiles and its newest paths. Destroying it cancels it.
class Subscription {
 public:
  virtual ~Subscription() = default;

  // Waits for the next response. If results of a live session have waited, it gives the newest,
  // with the tiles of those before. A subscription ends only with an error.
  virtual absl::StatusOr<v1::SubscribeResponse> Next() = 0;

  // Makes Next fail with CANCELLED. Unlike Next, any thread may call it at any time.
  virtual void Cancel() = 0;

  // Replaces the subscriber's own paths, without waiting. Any thread may call it at any time. It
  // gives the set a new id, and returns that. Next then gives a `paths_reply` with the id, which
  // says whether the set was accepted, and results name it in `paths`. A set that newer ones have
  // overtaken may get no reply. An error is the reason why the subscription has ended.
  virtual absl::StatusOr<uint64_t> SetPaths(const v1::PlannerPaths& /*paths*/) {
    return absl::UnimplementedError("this subscription takes no paths");
  }
};

// A connection to one server, made when first needed. Thread-safe. Sessions and subscriptions may
// outlast it.
class Client {
 public:
  // Gets a session's responses in order, on a thread of the session's own. While it is slow, a
  // replay waits, and a live session leaves out results as a Subscription does. An error cancels
  // the session, and Send or Finish then returns it.
  using ResponseHandler = std::function<absl::Status(const v1::IngestResponse&)>;

  // `address` is HOST:PORT.
  explicit Client(const std::string& address);
  // Fails if an option is out of range, or a file cannot be used.
  static absl::StatusOr<Client> Create(const std::string& address, const ClientOptions& options);

  // Waits until the server has accepted or refused the session.
  absl::StatusOr<std::unique_ptr<VehicleSession>> OpenSession(const v1::OpenSession& open,
                                                              ResponseHandler handler) const;

  // Does not wait. If the server refuses the subscription, the first Next returns the error. That
  // is UNIMPLEMENTED if `request` has paths, and the server is too old for them. Their id is 1,
  // unless they have another.
  std::unique_ptr<Subscription> Subscribe(const v1::SubscribeRequest& request) const;

  absl::StatusOr<v1::ListSessionsResponse> ListSessions() const;
  absl::StatusOr<v1::Session> GetSession(const std::string& name) const;

  // Internal.
  explicit Client(std::shared_ptr<internal::Connection> connection)
      : connection_(std::move(connection)) {}

 private:
  std::shared_ptr<internal::Connection> connection_;
};

}  // namespace sightline::client

#endif  // SIGHTLINE_CLIENTS_CPP_CLIENT_H_
