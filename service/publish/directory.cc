#include "service/publish/directory.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "absl/strings/str_cat.h"
#include "engine/core/check.h"
#include "service/ops/limits.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::service_internal {
namespace {

constexpr size_t kListPageBytes = kMaxResponseBytes / 4;

void Announce(v1::SessionState state, const Feed& feed) {
  v1::SubscribeResponse response;
  response.set_state(state);
  response.set_takes_paths(true);
  feed.outbox().Post({response.kind_case(), state}, response.SerializeAsString());
}

}  // namespace

absl::Status Directory::Open(const v1::Session& session) {
  const MutexLock lock(&mutex_);
  if (open_sessions_ == limits_.max_sessions) {
    return AtLimit("session", "max_sessions", limits_.max_sessions);
  }
  ++open_sessions_;
  std::erase(ended_, session.name());
  Entry& entry = entries_[session.name()];
  SIGHTLINE_DCHECK(!IsOpen(entry));
  entry.session = std::make_shared<v1::Session>(session);
  entry.opened = entry.last_result = Clock::now();
  for (const auto& feed : entry.subscribers) Announce(session.state(), *feed);
  return absl::OkStatus();
}

void Directory::Update(const v1::Session& session) {
  std::shared_ptr<const v1::Session> former = std::make_shared<v1::Session>(session);
  const MutexLock lock(&mutex_);
  Entry& entry = entries_.at(session.name());
  SIGHTLINE_CHECK(entry.session != nullptr);
  entry.session.swap(former);
  if (session.scans_processed() != former->scans_processed()) {
    entry.last_result = Clock::now();
    entry.result_period =
        former->scans_processed() == 0 ? 0 : session.scan_time_ns() - former->scan_time_ns();
  }
  if (session.state() == former->state()) return;
  for (const auto& feed : entry.subscribers) Announce(session.state(), *feed);
  if (session.state() == v1::SESSION_STATE_ENDED) RememberEnded(session.name());
}

absl::Status Directory::Subscribe(const std::string& name, std::shared_ptr<Feed> feed) {
  const MutexLock lock(&mutex_);
  if (subscribers_ == limits_.max_subscribers) {
    return AtLimit("subscriber", "max_subscribers", limits_.max_subscribers);
  }
  Entry& entry = entries_[name];
  if (std::ssize(entry.subscribers) == limits_.max_subscribers_per_session) {
    EraseIfUnused(name);
    return AtLimit("subscriber", "max_subscribers_per_session",
                   limits_.max_subscribers_per_session);
  }
  ++subscribers_;
  Announce(IsOpen(entry) ? entry.session->state() : v1::SESSION_STATE_AWAITED, *feed);
  entry.subscribers.push_back(std::move(feed));
  return absl::OkStatus();
}

void Directory::Unsubscribe(const std::string& name, const std::shared_ptr<Feed>& feed) {
  const MutexLock lock(&mutex_);
  const size_t removed = std::erase(entries_.at(name).subscribers, feed);
  SIGHTLINE_CHECK(removed == 1);
  --subscribers_;
  EraseIfUnused(name);
}

void Directory::CloseSubscriptions(const absl::Status& status) {
  std::vector<std::shared_ptr<Feed>> feeds;
  {
    const MutexLock lock(&mutex_);
    for (const auto& [name, entry] : entries_) {
      feeds.insert(feeds.end(), entry.subscribers.begin(), entry.subscribers.end());
    }
  }
  for (const auto& feed : feeds) feed->outbox().Close(status);
}

std::vector<std::shared_ptr<Feed>> Directory::Subscribers(const std::string& name) const {
  const MutexLock lock(&mutex_);
  return entries_.at(name).subscribers;
}

absl::Status Directory::Get(const std::string& name, v1::Session* session) const {
  const MutexLock lock(&mutex_);
  const auto entry = entries_.find(name);
  if (entry == entries_.end() || entry->second.session == nullptr) {
    return absl::NotFoundError(absl::StrCat("there is no session named \"", name, "\""));
  }
  Describe(entry->second, session);
  return absl::OkStatus();
}

void Directory::List(const std::string& after,
                     const std::function<bool(const std::string&)>& visible,
                     v1::ListSessionsResponse* list) const {
  const MutexLock lock(&mutex_);
  size_t bytes = 0;
  for (auto next = entries_.upper_bound(after); next != entries_.end(); ++next) {
    const auto& [name, entry] = *next;
    if (entry.session == nullptr || !visible(name)) continue;
    v1::Session* session = list->add_sessions();
    Describe(entry, session);
    for (v1::Warning& warning : *session->mutable_warnings()) warning.clear_message();
    bytes += session->ByteSizeLong();
    if (bytes > kListPageBytes) return list->set_next_page_token(name);
  }
}

ServerSnapshot Directory::TakeSnapshot(int max_shown) const {
  const MutexLock lock(&mutex_);
  ServerSnapshot snapshot = {.sessions = open_sessions_,
                             .max_sessions = limits_.max_sessions,
                             .subscribers = subscribers_};
  std::vector<const Entry*> open;
  for (const auto& [name, entry] : entries_) {
    if (!IsOpen(entry)) continue;
    open.push_back(&entry);
    if (entry.session->state() == v1::SESSION_STATE_INTERRUPTED) ++snapshot.interrupted_sessions;
  }
  // The oldest come first, so that a new session never displaces the series of an existing one.
  std::sort(open.begin(), open.end(), [](auto* a, auto* b) { return a->opened < b->opened; });
  open.resize(std::min<size_t>(open.size(), max_shown));
  for (const Entry* entry : open) {
    const v1::Session& session = *entry->session;
    snapshot.shown.push_back({.name = session.name(),
                              .scans_processed = session.scans_processed(),
                              .scans_dropped = session.scans_dropped(),
                              .latency_s = ToSeconds(session.latency_ns()),
                              .scan_age_s = Seconds(Clock::now() - entry->last_result),
                              .result_age_s = ToSeconds(session.result_age_ns()),
                              .objects = static_cast<int>(session.objects()),
                              .subscribers = static_cast<int>(entry->subscribers.size())});
    for (const v1::SensorHealth& sensor : session.sensors()) {
      const auto condition =
          static_cast<SensorCondition>(sensor.condition() - v1::SENSOR_CONDITION_OK);
      snapshot.shown.back().sensors.push_back(
          {sensor.name(), AreAllSensorsSilent(*entry) ? SensorCondition::kSilent : condition,
           sensor.scans()});
    }
  }
  return snapshot;
}

bool Directory::IsOpen(const Entry& entry) {
  return entry.session != nullptr && entry.session->state() != v1::SESSION_STATE_ENDED;
}

bool Directory::AreAllSensorsSilent(const Entry& entry) {
  constexpr double kJitterS = 0.4;  // Of the link and of the server.
  const TimeNs period = std::clamp<TimeNs>(entry.result_period, 0, 2 * kNsPerSecond);
  return IsOpen(entry) && entry.session->mode() == v1::MODE_LIVE &&
         Seconds(Clock::now() - entry.last_result) > ToSeconds(MaxSilence(period)) + kJitterS;
}

void Directory::RememberEnded(const std::string& name) {
  --open_sessions_;
  ended_.push_back(name);
  if (ended_.size() <= kMaxEndedSessions) return;
  entries_.at(ended_.front()).session = nullptr;
  EraseIfUnused(ended_.front());
  ended_.pop_front();
}

void Directory::Describe(const Entry& entry, v1::Session* session) {
  *session = *entry.session;
  session->set_subscribers(entry.subscribers.size());
  if (!AreAllSensorsSilent(entry)) return;
  for (v1::SensorHealth& sensor : *session->mutable_sensors())
    sensor.set_condition(v1::SENSOR_CONDITION_SILENT);
}

void Directory::EraseIfUnused(const std::string& name) {
  const Entry& entry = entries_.at(name);
  if (entry.session == nullptr && entry.subscribers.empty()) entries_.erase(name);
}

}  // namespace sightline::service_internal
