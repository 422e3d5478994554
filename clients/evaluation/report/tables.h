#ifndef SIGHTLINE_CLIENTS_EVALUATION_REPORT_TABLES_H_
#define SIGHTLINE_CLIENTS_EVALUATION_REPORT_TABLES_H_

#include <string>
#include <vector>

#include "clients/evaluation/evaluation.h"

namespace sightline::eval::internal {

struct Task {
  const char* name;
  const ClearMot* mot;
};

// Those that were scored by CLEAR MOT. They point into `evaluation`.
std::vector<Task> TasksOf(const Evaluation& evaluation);

// Rows of equal length. The first row is the head, and the first column names the rows.
using Table = std::vector<std::vector<std::string>>;

// Leaves out those that would be empty.
std::vector<Table> TablesOf(const Evaluation& evaluation);

}  // namespace sightline::eval::internal

#endif  // SIGHTLINE_CLIENTS_EVALUATION_REPORT_TABLES_H_
