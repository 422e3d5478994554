#ifndef SIGHTLINE_TESTS_SERVICE_RECEIVER_H_
#define SIGHTLINE_TESTS_SERVICE_RECEIVER_H_

#include <gtest/gtest.h>

#include <memory>
#include <vector>

#include "service/ops/limits.h"
#include "service/publish/feed.h"
#include "sightline/v1/perception.pb.h"
#include "tests/service/fake_stream.h"

namespace sightline::service_internal {

inline std::shared_ptr<const Publication> Publish(const Result& result, uint64_t epoch,
                                                  uint64_t scan,
                                                  std::span<const ClassifiedPoint> points = {}) {
  v1::Header header;
  header.set_epoch(epoch);
  header.set_scan(scan);
  return std::make_shared<Publication>(header, result, points,
                                       Topics{true, true, true, true, true});
}

// A subscriber without a server: a feed, and a stream that is read on demand.
class Receiver {
 public:
  explicit Receiver(const Selection& selection) : feed_(selection, outbox_, &metrics_) {}

  Feed& feed() { return feed_; }

  // The messages that wait, with parts left unmerged.
  std::vector<v1::ScanResult> ReadAll() {
    std::vector<v1::ScanResult> results;
    for (const std::string& bytes : stream_.ReadAll(outbox_.get())) {
      EXPECT_LE(bytes.size(), kMaxResponseBytes);
      v1::SubscribeResponse response;
      EXPECT_TRUE(response.ParseFromString(bytes));
      results.push_back(response.result());
    }
    return results;
  }

 private:
  Metrics metrics_;
  FakeStream stream_;
  std::shared_ptr<Outbox> outbox_ = std::make_shared<Outbox>(&stream_);
  Feed feed_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_TESTS_SERVICE_RECEIVER_H_
