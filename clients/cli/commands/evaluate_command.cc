// `sightline evaluate`: scores the result files of a replay against ground truth.

#include <iostream>

#include "clients/cli/command.h"
#include "clients/cli/given_files.h"
#include "clients/evaluation/files/result_folder.h"
#include "clients/evaluation/files/truth_folder.h"
#include "clients/evaluation/report/report.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::cli {
namespace {

class EvaluateCommand final : public Command {
 public:
  Usage Describe() override {
    return {"evaluate",
            "Score the results of a replay against the truth",
            "sightline evaluate drive results",
            {{"TRUTH", &truth_, "", "A simulated recording, or a KITTI raw drive with labels"},
             {"RESULT_DIR", &results_, "", "What `replay --out` wrote"},
             {"--out", &out_, "DIR", "Write report.html here; by default into RESULT_DIR"},
             {"--json", &json_, "", "Print JSON instead of tables"}}};
  }

  absl::Status Run() override {
    const std::filesystem::path folder = out_.empty() ? results_ : out_;
    const std::filesystem::path report = folder / "report.html";
    absl::Status status = CheckGivenFilesAreKept({truth_, results_}, folder, {report});
    if (!status.ok()) return status;
    const absl::StatusOr<eval::Truth> truth = eval::ReadTruth(truth_);
    if (!truth.ok()) return truth.status();
    const absl::StatusOr<eval::Reported> reported = eval::ReadResultFolder(results_);
    if (!reported.ok()) return reported.status();
    const absl::StatusOr<eval::Evaluation> evaluation = eval::Evaluate(*truth, *reported);
    if (!evaluation.ok()) return evaluation.status();
    if (!reported->poses.empty() && reported->poses.size() < truth->scans.size()) {
      std::cerr << "warning: the result has only " << reported->poses.size() << " of "
                << truth->scans.size() << " scans; the others count as empty\n";
    }
    std::cout << (json_ ? ToJson(*evaluation) : ToText(*evaluation));

    status = WriteFile(report, ToHtml(*evaluation, results_ + " against " + truth_));
    if (status.ok()) std::cerr << "Wrote " << report.string() << '\n';
    return status;
  }

 private:
  std::string truth_;
  std::string results_;
  std::string out_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeEvaluateCommand() { return std::make_unique<EvaluateCommand>(); }

}  // namespace sightline::cli
