#include "clients/cli/forward/sensor_watch.h"

#include <chrono>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <utility>

#include "absl/strings/str_cat.h"

namespace sightline::cli {

bool SensorWatch::Accept(const internal::Datagram& datagram) {
  if (sensor_->Sent(datagram)) {
    bytes_since_check_ += std::ssize(datagram.packet.payload);
    return true;
  }
  if (sensor_->sample.IsData(datagram.packet.payload)) {
    ++ignored_packets_;
    other_since_check_ = datagram.flow;
  }
  return false;
}

void SensorWatch::Check() {
  const Clock::duration elapsed = Clock::now() - last_check_;
  if (elapsed < std::chrono::seconds(1)) return;
  last_check_ += elapsed;
  if (const int64_t drops = listener_->kernel_drops();
      drops > std::exchange(kernel_drops_, drops)) {
    notices_->Warn("kernel", absl::StrCat("the kernel has dropped ", drops,
                                          " packets, because they were not read in time. Raise "
                                          "net.core.rmem_max, or give this program more CPU"));
  }
  const std::string address =
      AddressOf(sensor_->flow) + (name_.empty() ? "" : absl::StrCat(" (", name_, ")"));
  // Another sender is not simply followed, because it may be another sensor on another mount.
  if (bytes_since_check_ == 0 && other_since_check_) {
    notices_->Warn(
        "other sender " + address,
        absl::StrCat("the sensor at ", address, " is silent, and ", ignored_packets_,
                     " packets from ", AddressOf(*other_since_check_),
                     " were ignored. If its address has changed, start this program again"));
  } else if (bytes_since_check_ == 0) {
    notices_->Warn("silent " + address,
                   absl::StrCat("the sensor at ", address, " has stopped sending"));
  }
  CheckBuffer(elapsed);
  bytes_since_check_ = 0;
  other_since_check_.reset();
}

void SensorWatch::CheckBuffer(Clock::duration elapsed) {
  // A busy computer may hold a program up for this long.
  constexpr double kMinBufferS = 0.1;
  const double bytes_per_s = bytes_since_check_ / std::chrono::duration<double>(elapsed).count();
  if (listener_->buffer_bytes() >= kMinBufferS * bytes_per_s ||
      std::exchange(warned_of_buffer_, true))
    return;
  notices_->Warn("buffer",
                 absl::StrCat("the kernel's buffer holds only ",
                              std::lround(1000 * listener_->buffer_bytes() / bytes_per_s),
                              " ms of this sensor's packets. Run `sysctl -w "
                              "net.core.rmem_max=8388608`, and start this program again"));
}

}  // namespace sightline::cli
