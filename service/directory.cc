#include "service/directory.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "service/limits.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::service_internal {
namespace {

void Announce(v1::SessionState state, const Feed& feed) {
  v1::SubscribeResponse response;
  response.set_state(state);
  feed.outbox().Post({response.kind_case(), state}, response.SerializeAsString());
}

absl::Status AtLimit(int limit, const char* what) {
  return absl::ResourceExhaustedError(absl::StrCat("the server has its limit of ", limit, what));
}

}  // namespace

absl::Status Directory::Open(const v1::Session& session) {
  const std::lock_guard lock(mutex_);
  if (open_sessions_ == kMaxOpenSessions) return AtLimit(kMaxOpenSessions, " sessions");
  Entry& entry = entries_[session.name()];
  if (IsOpen(entry)) {
    return absl::AlreadyExistsError(
        absl::StrCat("a session named \"", session.name(), "\" is open already"));
  }
  std::erase(ended_, session.name());
  entry.session = std::make_shared<v1::Session>(session);
  metrics_->SetSessions(++open_sessions_);
  for (const auto& feed : entry.subscribers) Announce(v1::SESSION_STATE_OPEN, *feed);
  return absl::OkStatus();
}

void Directory::Update(const v1::Session& session) {
  std::shared_ptr<const v1::Session> copy = std::make_shared<v1::Session>(session);
  const std::lock_guard lock(mutex_);
  entries_.at(session.name()).session.swap(copy);
}

void Directory::End(const v1::Session& session) {
  const std::lock_guard lock(mutex_);
  Entry& entry = entries_.at(session.name());
  entry.session = std::make_shared<v1::Session>(session);
  metrics_->SetSessions(--open_sessions_);
  for (const auto& feed : entry.subscribers) Announce(v1::SESSION_STATE_ENDED, *feed);

  ended_.push_back(session.name());
  if (ended_.size() > kMaxEndedSessions) {
    entries_.at(ended_.front()).session = nullptr;
    EraseIfUnused(ended_.front());
    ended_.pop_front();
  }
}

absl::Status Directory::Subscribe(const std::string& name, std::shared_ptr<Feed> feed) {
  const std::lock_guard lock(mutex_);
  if (subscribers_ == kMaxSubscribers) return AtLimit(kMaxSubscribers, " subscribers");
  Entry& entry = entries_[name];
  metrics_->SetSubscribers(++subscribers_);
  Announce(IsOpen(entry) ? v1::SESSION_STATE_OPEN : v1::SESSION_STATE_AWAITED, *feed);
  entry.subscribers.push_back(std::move(feed));
  return absl::OkStatus();
}

void Directory::Unsubscribe(const std::string& name, const std::shared_ptr<Feed>& feed) {
  const std::lock_guard lock(mutex_);
  std::erase(entries_.at(name).subscribers, feed);
  metrics_->SetSubscribers(--subscribers_);
  EraseIfUnused(name);
}

std::vector<std::shared_ptr<Feed>> Directory::Subscribers(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  return entries_.at(name).subscribers;
}

absl::Status Directory::Get(const std::string& name, v1::Session* session) const {
  const std::lock_guard lock(mutex_);
  const auto entry = entries_.find(name);
  if (entry == entries_.end() || entry->second.session == nullptr) {
    return absl::NotFoundError(absl::StrCat("there is no session named \"", name, "\""));
  }
  Describe(entry->second, session);
  return absl::OkStatus();
}

void Directory::List(v1::ListSessionsResponse* list) const {
  const std::lock_guard lock(mutex_);
  for (const auto& [name, entry] : entries_) {
    if (entry.session == nullptr) continue;
    v1::Session* session = list->add_sessions();
    Describe(entry, session);
    // Without these texts, the longest list fits one message.
    for (v1::Warning& warning : *session->mutable_warnings()) warning.clear_message();
  }
}

bool Directory::IsOpen(const Entry& entry) {
  return entry.session != nullptr && entry.session->state() == v1::SESSION_STATE_OPEN;
}

void Directory::Describe(const Entry& entry, v1::Session* session) {
  *session = *entry.session;
  session->set_subscribers(entry.subscribers.size());
}

void Directory::EraseIfUnused(const std::string& name) {
  const Entry& entry = entries_.at(name);
  if (entry.session == nullptr && entry.subscribers.empty()) entries_.erase(name);
}

}  // namespace sightline::service_internal
