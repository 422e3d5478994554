#include "clients/cpp/client.h"

#include <chrono>
#include <utility>

#include "clients/cpp/connection.h"
#include "clients/cpp/ingest_session.h"
#include "clients/cpp/subscriber.h"

namespace sightline::client {
namespace {

using internal::Connection;

constexpr std::chrono::seconds kQueryTimeout{30};

template <typename Request, typename Response>
absl::Status Query(Connection& connection, const std::string& session,
                   grpc::Status (Connection::Stub::*method)(grpc::ClientContext*, const Request&,
                                                            Response*),
                   const Request& request, Response* response) {
  const std::shared_ptr<Connection::Stub> stub = connection.stub();
  const std::unique_ptr<grpc::ClientContext> context = connection.NewContext(session);
  context->set_deadline(std::chrono::system_clock::now() + kQueryTimeout);
  return connection.OnCallEnded((*stub.*method)(context.get(), request, response), stub,
                                /*cancelled=*/false);
}

}  // namespace

Client::Client(const std::string& address) : Client(Create(address, {}).value()) {}

absl::StatusOr<Client> Client::Create(const std::string& address, const ClientOptions& options) {
  if (!(options.reconnect_timeout_s >= 0)) {
    return absl::InvalidArgumentError("the time to reconnect in must be 0 or more seconds");
  }
  if (!(options.keepalive_s >= 1 && options.keepalive_s <= 3600)) {
    return absl::InvalidArgumentError("keepalive_s must be from 1 to 3600");
  }
  const auto credentials = Connection::MakeCredentials(address, options);
  if (!credentials.ok()) return credentials.status();
  return Client(std::make_shared<Connection>(address, options, *credentials));
}

absl::StatusOr<std::unique_ptr<VehicleSession>> Client::OpenSession(const v1::OpenSession& open,
                                                                    ResponseHandler handler) const {
  return internal::OpenIngestSession(connection_, open, std::move(handler));
}

std::unique_ptr<Subscription> Client::Subscribe(const v1::SubscribeRequest& request) const {
  return internal::MakeSubscriber(connection_, request);
}

absl::StatusOr<v1::ListSessionsResponse> Client::ListSessions() const {
  v1::ListSessionsResponse all;
  v1::ListSessionsRequest request;
  do {
    v1::ListSessionsResponse page;
    absl::Status status = Query(*connection_, "", &Connection::Stub::ListSessions, request, &page);
    if (!status.ok()) return status;
    all.mutable_sessions()->MergeFrom(page.sessions());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return all;
}

absl::StatusOr<v1::Session> Client::GetSession(const std::string& name) const {
  v1::GetSessionRequest request;
  request.set_name(name);
  v1::Session session;
  absl::Status status = Query(*connection_, name, &Connection::Stub::GetSession, request, &session);
  if (!status.ok()) return status;
  return session;
}

}  // namespace sightline::client
