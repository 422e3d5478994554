#ifndef SIGHTLINE_SERVICE_PUBLISH_ECHO_H_
#define SIGHTLINE_SERVICE_PUBLISH_ECHO_H_

#include <cstdint>
#include <vector>

#include "service/ops/clock.h"
#include "service/publish/outbox.h"
#include "sightline/v1/link.pb.h"

namespace sightline::service_internal {

// Call it just before the echo is written.
inline v1::Echo MakeEcho(int64_t probe_sent_ns, Clock::time_point arrival) {
  v1::Echo echo;
  echo.set_probe_sent_ns(probe_sent_ns);
  echo.set_probe_arrived_ns(ToWire(arrival));
  echo.set_sent_ns(ToWire(Clock::now()));
  return echo;
}

// `Response` is an IngestResponse or a SubscribeResponse. A sign of life, with `probe_sent_ns` 0,
// does not replace a real echo.
template <typename Response>
void PostEcho(int64_t probe_sent_ns, Clock::time_point arrival, Outbox* outbox) {
  const auto encode = [=](uint64_t /*replaced*/) {
    Response response;
    *response.mutable_echo() = MakeEcho(probe_sent_ns, arrival);
    return std::vector{response.SerializeAsString()};
  };
  outbox->Post(Outbox::Slot{Response::kEcho, probe_sent_ns == 0 ? 0 : 1}, encode,
               {.overtakes = true});
}

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_ECHO_H_
