#ifndef SIGHTLINE_CLIENTS_RESULTS_RESULT_WRITER_H_
#define SIGHTLINE_CLIENTS_RESULTS_RESULT_WRITER_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "clients/results/run_outcome.h"

namespace sightline {

namespace v1 {
class ScanResult;
class Selection;
}  // namespace v1

// Writes a session's results into a folder: objects.csv, labels/, poses.txt, corridors.jsonl,
// travelable_area.jsonl, results.mcap, summary.json and map.png. docs/results.md defines them.
// Errors name the file and the cause.
class ResultWriter {
 public:
  // Selects the topics that the files need.
  static void Select(v1::Selection* selection);

  // Creates the folder if need be, and replaces the results of an earlier run in it. Fails as
  // CheckResultsMayReplace does.
  static absl::StatusOr<std::unique_ptr<ResultWriter>> Create(const std::filesystem::path& folder,
                                                              bool mcap_points = false);
  ~ResultWriter();

  // Call it with every result of one stream, in order and with its parts merged.
  absl::Status Write(const v1::ScanResult& result);

  // Writes summary.json, map.png and the index of results.mcap.
  absl::Status Finish(const RunOutcome& outcome = {});

 private:
  struct Files;
  explicit ResultWriter(std::unique_ptr<Files> files);

  std::unique_ptr<Files> files_;
};

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RESULTS_RESULT_WRITER_H_
