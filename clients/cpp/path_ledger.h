#ifndef SIGHTLINE_CLIENTS_CPP_PATH_LEDGER_H_
#define SIGHTLINE_CLIENTS_CPP_PATH_LEDGER_H_

#include <algorithm>
#include <cstdint>
#include <deque>
#include <optional>
#include <utility>

#include "sightline/v1/perception.pb.h"

namespace sightline::client::internal {

// A subscription's sets of paths: the last that a server accepted, and the later ones that none has
// replied to. Each call subscribes with the first and then sends the others. So a lost connection
// loses no set, and a bad set cannot make the next call fail. Not thread-safe.
class PathLedger {
 public:
  // Takes the paths out of `request`.
  explicit PathLedger(v1::SubscribeRequest* request) {
    if (!request->has_paths()) return;
    accepted_ = std::move(*request->mutable_paths());
    request->clear_paths();
    last_id_ = std::max<uint64_t>(accepted_->id(), 1);
    accepted_->set_id(last_id_);
  }

  // Numbers the set, and returns its id.
  uint64_t Add(v1::PlannerPaths paths) {
    paths.set_id(++last_id_);
    unanswered_.push_back(std::move(paths));
    if (unanswered_.size() > kMaxUnanswered) unanswered_.pop_front();
    return last_id_;
  }

  // Puts the accepted set into the request of a new call.
  void BeginCall(v1::SubscribeRequest* request) {
    sent_id_ = 0;
    if (accepted_) *request->mutable_paths() = *accepted_;
  }
  bool has_accepted_paths() const { return accepted_ && !accepted_->paths().empty(); }

  bool HasUnsent() const { return !unanswered_.empty() && unanswered_.back().id() > sent_id_; }
  // The oldest set that this call has not sent. There must be one.
  const v1::PlannerPaths& TakeUnsent() {
    const auto next = std::ranges::upper_bound(unanswered_, sent_id_, {}, &v1::PlannerPaths::id);
    sent_id_ = next->id();
    return *next;
  }

  void OnReply(const v1::PathsReply& reply) {
    while (!unanswered_.empty() && unanswered_.front().id() <= reply.id()) {
      if (unanswered_.front().id() == reply.id() && reply.error().empty())
        accepted_ = std::move(unanswered_.front());
      unanswered_.pop_front();
    }
  }

 private:
  static constexpr size_t kMaxUnanswered = 8;  // The oldest beyond these are forgotten.

  std::optional<v1::PlannerPaths> accepted_;
  std::deque<v1::PlannerPaths> unanswered_;  // By ascending id.
  uint64_t last_id_ = 0;
  uint64_t sent_id_ = 0;
};

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_PATH_LEDGER_H_
