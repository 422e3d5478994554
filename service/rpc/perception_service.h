// The gRPC handlers of sightline.v1.Perception. They only authenticate calls and move messages;
// scans are processed on the Workers.

#ifndef SIGHTLINE_SERVICE_RPC_PERCEPTION_SERVICE_H_
#define SIGHTLINE_SERVICE_RPC_PERCEPTION_SERVICE_H_

#include <memory>

#include "service/rpc/dispatcher.h"
#include "service/session/backend.h"

namespace grpc {
class Service;
}  // namespace grpc

namespace sightline::service_internal {

// Both arguments must outlive the gRPC server.
std::unique_ptr<grpc::Service> MakePerceptionService(Backend* backend, Dispatcher* dispatcher);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_RPC_PERCEPTION_SERVICE_H_
