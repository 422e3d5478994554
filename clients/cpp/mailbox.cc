#include "clients/cpp/mailbox.h"

#include <set>
#include <utility>

namespace sightline::client::internal {
namespace {

std::pair<int, int> KeyOf(const v1::TileKey& key) { return {key.x(), key.y()}; }

// Applying the result gives the same grid as applying `older` and then `newer`.
void MergeGridUpdates(v1::GridUpdate* older, v1::GridUpdate* newer) {
  if (newer->reset()) return;
  std::set<std::pair<int, int>> settled;
  for (const v1::TileKey& key : newer->removed()) settled.insert(KeyOf(key));
  for (const v1::Tile& tile : newer->tiles()) settled.insert(KeyOf(tile.key()));
  for (v1::Tile& tile : *older->mutable_tiles()) {
    if (settled.insert(KeyOf(tile.key())).second) *newer->add_tiles() = std::move(tile);
  }
  for (const v1::TileKey& key : older->removed()) {
    if (settled.insert(KeyOf(key)).second) *newer->add_removed() = key;
  }
  newer->set_reset(older->reset());
  if (newer->reset()) newer->clear_removed();
}

}  // namespace

void AbsorbOlder(v1::ScanResult* older, v1::ScanResult* newer) {
  newer->set_missed_results(older->missed_results() + 1 + newer->missed_results());
  if (older->has_grid() && newer->has_grid())
    MergeGridUpdates(older->mutable_grid(), newer->mutable_grid());
}

void NoteAgeOnArrival(SteadyClock::duration since_departure, v1::ScanResult* result) {
  v1::ResultAge& age = *result->mutable_age();
  age.set_on_arrival_ns(age.at_departure_ns() + Nanoseconds(since_departure));
  if (age.on_arrival_ns() <= age.stale_after_ns()) return;
  v1::InputQuality& quality = *result->mutable_header()->mutable_quality();
  quality.set_stale(true);
  if (!age.inferred()) quality.set_degraded(true);
}

}  // namespace sightline::client::internal
