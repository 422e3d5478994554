// The implementation of VehicleSession: an Ingest stream that resumes after a lost connection.

#ifndef SIGHTLINE_CLIENTS_CPP_INGEST_SESSION_H_
#define SIGHTLINE_CLIENTS_CPP_INGEST_SESSION_H_

#include <memory>

#include "clients/cpp/client.h"

namespace sightline::client::internal {

// Implements Client::OpenSession.
absl::StatusOr<std::unique_ptr<VehicleSession>> OpenIngestSession(
    std::shared_ptr<Connection> connection, const v1::OpenSession& open,
    Client::ResponseHandler handler);

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_INGEST_SESSION_H_
