#include "service/publish/feed.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "engine/core/check.h"
#include "engine/core/mutex.h"
#include "service/ops/limits.h"
#include "service/publish/response_packer.h"
#include "service/publish/tile_ledger.h"
#include "service/publish/to_proto.h"

namespace sightline::service_internal {
namespace {

// Other responses use their Protobuf field number as the slot's kind, and that is never 0.
constexpr Outbox::Slot kResultSlot = {.kind = 0};

}  // namespace

// Builds one receiver's responses. It runs just before they are written, because a queued result
// may still be replaced, and tile updates must be relative to what was really sent.
class Feed::Composer {
 public:
  Composer(const Selection& selection, Metrics* metrics)
      : selection_(selection), metrics_(metrics), ledger_(selection.layers, selection.region) {}

  // Unlike the rest, these two may be called from any thread.
  void set_paths(std::shared_ptr<const OwnPaths> paths) {
    const MutexLock lock(&paths_mutex_);
    paths_.swap(paths);
  }
  std::shared_ptr<const OwnPaths> paths() const {
    const MutexLock lock(&paths_mutex_);
    return paths_;
  }

  std::vector<std::string> Compose(const Publication& publication, const OwnCorridors& own,
                                   uint64_t missed_results) {
    metrics_->CountMissedResults(missed_results);
    v1::ScanResult envelope;
    envelope.set_missed_results(missed_results);
    std::string header = publication.header();
    if (const auto& measurement = publication.measurement())
      AddAge(*measurement, envelope.mutable_age(), &header);
    if (own.paths() != nullptr) AddAnswer(own, envelope.mutable_paths(), &header);
    ResponsePacker packer(header, std::move(envelope));
    const Topics& topics = selection_.topics;
    if (topics.objects) AddObjects(publication, &packer);
    if (topics.corridors) {
      packer.BeginField(v1::ScanResult::kCorridorsFieldNumber);
      for (const std::string& corridor : own.wanted() ? own.pieces() : publication.corridors())
        packer.Add(corridor);
    }
    if (topics.tiles) AddTiles(publication, &packer);
    if (topics.points) {
      packer.BeginField(v1::ScanResult::kPointsFieldNumber);
      for (const std::string& chunk : publication.points()) packer.Add(chunk);
    }
    if (topics.figures) {
      packer.BeginField(v1::ScanResult::kFiguresFieldNumber);
      packer.Add(publication.figures());
    }
    if (topics.travelable_area) {
      packer.BeginField(v1::ScanResult::kTravelableAreaFieldNumber);
      packer.Add(publication.travelable_area());
    }
    return std::move(packer).Finish();
  }

 private:
  // Bytes that are appended to the encoded header are merged into it.
  void AddAge(const Measurement& measurement, v1::ResultAge* age, std::string* header) const {
    const Clock::time_point now = Clock::now();
    age->set_at_departure_ns(ToWire(now - measurement.time));
    age->set_departure_ns(ToWire(now));
    age->set_stale_after_ns(selection_.stale_after_ns > 0 ? selection_.stale_after_ns
                                                          : ToWire(measurement.stale_after));
    age->set_inferred(measurement.inferred);
    if (age->at_departure_ns() <= age->stale_after_ns()) return;
    v1::Header flags;
    flags.mutable_quality()->set_stale(true);
    flags.mutable_quality()->set_degraded(!measurement.inferred);
    flags.AppendToString(header);
  }

  static void AddAnswer(const OwnCorridors& own, v1::AnsweredPaths* answer, std::string* header) {
    answer->set_id(own.paths()->id);
    answer->set_other_epoch(own.other_epoch());
    v1::Header flags;
    flags.mutable_quality()->set_cut_back(own.cut_back());
    flags.mutable_quality()->set_degraded(own.cut_back() || own.other_epoch());
    flags.AppendToString(header);
  }

  void AddObjects(const Publication& publication, ResponsePacker* packer) const {
    packer->BeginField(v1::ScanResult::kObjectsFieldNumber);
    for (const auto& [area, bytes] : publication.objects()) {
      if (selection_.region.Touches(area, publication.vehicle_position())) packer->Add(bytes);
    }
  }

  void AddTiles(const Publication& publication, ResponsePacker* packer) {
    const TileLedger::Changes changes =
        ledger_.Advance(publication.epoch(), publication.grid(), publication.vehicle_position());
    v1::GridUpdate update;
    update.set_reset(changes.reset);
    update.set_cell_size_m(publication.grid().cell_size_m);
    update.set_tile_side_cells(kBlockSide);
    for (const Layer layer : LayersIn(selection_.layers)) {
      update.add_layers(ToProtoEnum<v1::Layer>(layer));
    }
    for (const BlockKey key : changes.removed) {
      v1::TileKey* removed = update.add_removed();
      removed->set_x(key.x);
      removed->set_y(key.y);
    }
    update.SerializeToString(&grid_preamble_);

    packer->BeginField(v1::ScanResult::kGridFieldNumber);
    packer->Add(grid_preamble_);
    for (const GridBlock* block : changes.blocks) {
      packer->Add(publication.Tile(*block, selection_.layers));
    }
  }

  Selection selection_;
  Metrics* metrics_;
  TileLedger ledger_;
  std::string grid_preamble_;  // All of a GridUpdate but its tiles.
  mutable Mutex paths_mutex_;
  std::shared_ptr<const OwnPaths> paths_ ABSL_GUARDED_BY(paths_mutex_);
};

Feed::Feed(const Selection& selection, std::shared_ptr<Outbox> outbox, Metrics* metrics)
    : topics_(selection.topics),
      usual_layers_(!selection.topics.tiles || (selection.layers & ~kFusedLayers).none()),
      min_period_ns_(selection.min_period_ns),

      outbox_(std::move(outbox)),
      composer_(std::make_shared<Composer>(selection, metrics)) {}

void Feed::SetPaths(OwnPaths paths) {
  composer_->set_paths(std::make_shared<const OwnPaths>(std::move(paths)));
}

bool Feed::has_own_paths() const { return OwnCorridors(composer_->paths()).wanted(); }

bool Feed::Admit(uint64_t epoch, TimeNs time) {
  if (!topics_.any()) return false;
  if (min_period_ns_ == 0) return true;
  if (std::exchange(epoch_, epoch) != epoch) next_due_ = time;
  // A scan is admitted up to 10 % of a period early. Otherwise jitter would halve a rate that
  // equals the sensor's. The schedule is not moved forward, so the average rate still holds.
  // A result that is still waiting is replaced in any case, because it would only grow old.
  if (time < next_due_ - min_period_ns_ / 10)
    return outbox_ != nullptr && outbox_->HasWaitingResult();
  next_due_ = std::max(next_due_, time) + min_period_ns_;
  return true;
}

std::vector<std::string> Feed::Compose(const Publication& publication) {
  return composer_->Compose(publication, OwnCorridors(), /*missed_results=*/0);
}

void Feed::Deliver(std::shared_ptr<const Publication> publication) {
  SIGHTLINE_CHECK(outbox_ != nullptr);
  auto own = std::make_shared<OwnCorridors>(composer_->paths());
  const CorridorSource& source = publication->corridor_source();
  // The paths came while the scan was published. The result does not claim to answer them.
  if (own->wanted() && source.reader == nullptr) *own = OwnCorridors();

  Topics shared_topics = topics_;
  Outbox::Preparation preparation;
  if (own->wanted()) {
    shared_topics.corridors = false;
    preparation = {source.strand, [composer = composer_, publication, own] {
                     // A result that has waited answers the newest paths.
                     if (own->pieces().empty()) *own = OwnCorridors(composer->paths());
                     return own->ReadNext(*publication);
                   }};
  }
  const Outbox::Traits traits = {
      .result = true,
      .live = publication->measurement().has_value(),
      .large = !usual_layers_ || publication->BytesOf(shared_topics) > kMaxSmallResultBytes};
  const auto compose = [composer = composer_, publication = std::move(publication),
                        own = std::move(own)](uint64_t replaced) {
    return composer->Compose(*publication, *own, replaced);
  };
  outbox_->Post(kResultSlot, compose, traits, std::move(preparation));
}

}  // namespace sightline::service_internal
