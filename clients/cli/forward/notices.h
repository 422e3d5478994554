#ifndef SIGHTLINE_CLIENTS_CLI_FORWARD_NOTICES_H_
#define SIGHTLINE_CLIENTS_CLI_FORWARD_NOTICES_H_

#include <algorithm>
#include <chrono>
#include <iostream>
#include <map>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "engine/core/mutex.h"

namespace sightline::cli {

// Prints the warnings of a program that runs for days. A fault that lasts is repeated after 5 s,
// and then ever more rarely. Thread-safe.
class Notices {
 public:
  void Warn(const std::string& fault, std::string_view message) {
    const Clock::time_point now = Clock::now();
    {
      const MutexLock lock(&mutex_);
      Pause& pause = pauses_[fault];
      const bool is_new = now - std::exchange(pause.last_case, now) > kForgottenAfter;
      if (!is_new && now < pause.until) return;
      pause.length =
          is_new ? kFirstPause : std::min<Clock::duration>(4 * pause.length, kLongestPause);
      pause.until = now + pause.length;
    }
    std::cerr << absl::StrCat("warning: ", std::string{message}, "\n");
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr Clock::duration kFirstPause = std::chrono::seconds(5);
  static constexpr Clock::duration kLongestPause = std::chrono::minutes(5);
  static constexpr Clock::duration kForgottenAfter = std::chrono::seconds(30);

  struct Pause {
    Clock::time_point last_case = Clock::now() - 2 * kForgottenAfter;
    Clock::time_point until;
    Clock::duration length = {};
  };

  Mutex mutex_;
  std::map<std::string, Pause> pauses_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_FORWARD_NOTICES_H_
