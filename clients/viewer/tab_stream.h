#ifndef SIGHTLINE_CLIENTS_VIEWER_TAB_STREAM_H_
#define SIGHTLINE_CLIENTS_VIEWER_TAB_STREAM_H_

#include <chrono>
#include <memory>
#include <string>
#include <thread>

#include "clients/cpp/client.h"
#include "clients/viewer/frame.h"
#include "engine/core/mutex.h"

namespace sightline::viewer {

// The subscription of one browser tab, read on its own thread. It retries after every error.
// Thread-safe.
class TabStream {
 public:
  struct Choice {
    std::string session;
    v1::Layer layer = v1::LAYER_FUSED;
    bool points = false;
  };

  TabStream(const std::string& server, client::ClientOptions options, const Choice& choice);

  // Returns a frame as soon as anything has changed, and at the latest after `timeout`.
  std::string NextFrame(std::chrono::milliseconds timeout);
  std::chrono::steady_clock::time_point last_fetch() const;

 private:
  void Read(const std::stop_token& stop, const std::string& server,
            const client::ClientOptions& options, const v1::SubscribeRequest& request);
  void Report(const std::string& error);

  mutable Mutex mutex_;
  CondVar changed_;
  FrameBuilder frames_ ABSL_GUARDED_BY(mutex_);
  std::chrono::steady_clock::time_point last_fetch_ ABSL_GUARDED_BY(mutex_) =
      std::chrono::steady_clock::now();
  std::jthread reader_;  // Last, since it uses the rest.
};

}  // namespace sightline::viewer

#endif  // SIGHTLINE_CLIENTS_VIEWER_TAB_STREAM_H_
