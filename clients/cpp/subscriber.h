#ifndef SIGHTLINE_CLIENTS_CPP_SUBSCRIBER_H_
#define SIGHTLINE_CLIENTS_CPP_SUBSCRIBER_H_

#include <memory>

#include "clients/cpp/client.h"

namespace sightline::client::internal {

// Implements Client::Subscribe.
std::unique_ptr<Subscription> MakeSubscriber(std::shared_ptr<Connection> connection,
                                             const v1::SubscribeRequest& request);

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_SUBSCRIBER_H_
