// The tables that the text and the HTML report share.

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

// The tasks that have CLEAR MOT scores. They point into `evaluation`.
std::vector<Task> TasksOf(const Evaluation& evaluation);

// Rows of equal length. The first row is the head, and the first column names the rows.
using Table = std::vector<std::vector<std::string>>;

// Leaves out empty tables.
std::vector<Table> TablesOf(const Evaluation& evaluation);

}  // namespace sightline::eval::internal

#endif  // SIGHTLINE_CLIENTS_EVALUATION_REPORT_TABLES_H_
