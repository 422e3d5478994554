#ifndef SIGHTLINE_SERVICE_RPC_PERCEPTION_SERVICE_H_
#define SIGHTLINE_SERVICE_RPC_PERCEPTION_SERVICE_H_

#include <memory>

#include "service/rpc/dispatcher.h"
#include "service/session/backend.h"

namespace grpc {
class Service;
}  // namespace grpc

namespace sightline::service_internal {

// The handlers of sightline.v1.Perception. Both arguments must outlast the server that they serve.
std::unique_ptr<grpc::Service> MakePerceptionService(Backend* backend, Dispatcher* dispatcher);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_RPC_PERCEPTION_SERVICE_H_
