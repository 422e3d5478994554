#include "clients/converter/pcd_writer.h"

#include "absl/strings/str_format.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

template <typename Value>
void AppendBytes(const Value& value, std::string* bytes) {
  bytes->append(reinterpret_cast<const char*>(&value), sizeof(value));
}

}  // namespace

void PcdWriter::Add(const CloudPoint& point, uint16_t ring, TimeNs time) {
  if (points_in_file_++ == 0) first_time_ = time;
  AppendBytes(point, &rows_);
  AppendBytes(ring, &rows_);
  AppendBytes(static_cast<float>(ToSeconds(time - first_time_)), &rows_);
}

absl::Status PcdWriter::FinishFile() {
  rows_.insert(0, absl::StrFormat("VERSION 0.7\n"
                                  "FIELDS x y z intensity ring time\n"
                                  "SIZE 4 4 4 4 2 4\n"
                                  "TYPE F F F F U F\n"
                                  "COUNT 1 1 1 1 1 1\n"
                                  "WIDTH %1$d\n"
                                  "HEIGHT 1\n"
                                  "VIEWPOINT 0 0 0 1 0 0 0\n"
                                  "POINTS %1$d\n"
                                  "DATA binary\n",
                                  points_in_file_));
  absl::Status status = WriteFile(next_file(), rows_);
  ++files_;
  points_written_ += std::exchange(points_in_file_, 0);
  rows_.clear();
  return status;
}

std::filesystem::path PcdWriter::next_file() const {
  return folder_ / absl::StrFormat("%06d.pcd", files_);
}

}  // namespace sightline::internal
