// One file of a ROS 2 bag in SQLite, with the tables `topics` and `messages`.

#include <sqlite3.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "absl/strings/str_replace.h"
#include "clients/recordings/ros/bag.h"
#include "clients/recordings/ros/decompress.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

struct Closer {
  void operator()(sqlite3* database) const { sqlite3_close(database); }
  void operator()(sqlite3_stmt* query) const { sqlite3_finalize(query); }
};
using Query = std::unique_ptr<sqlite3_stmt, Closer>;

std::string_view Cell(const Query& query, int column) {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(query.get(), column));
  return {bytes, static_cast<size_t>(sqlite3_column_bytes(query.get(), column))};
}

// Opening as immutable avoids creating journal files beside the bag. But it would ignore a
// write-ahead log, which holds the last messages of a recorder that crashed.
std::string UriOf(const std::filesystem::path& path) {
  const bool has_log = !ReadFileStart(path.string() + "-wal", 1).empty();
  return "file:" + absl::StrReplaceAll(path.string(), {{"%", "%25"}, {"?", "%3F"}, {"#", "%23"}}) +
         (has_log ? "" : "?immutable=1");
}

// The header gives the size of a page and their number, both big-endian.
bool IsCutOffDatabase(const std::filesystem::path& path) {
  const std::string header = ReadFileStart(path, 32);
  const auto number = [&header](size_t at, size_t bytes) {
    uint64_t value = 0;
    for (const char byte : header.substr(std::min(at, header.size()), bytes))
      value = value << 8 | static_cast<uint8_t>(byte);
    return value;
  };
  const uint64_t page_bytes = number(16, 2) == 1 ? 65536 : number(16, 2);
  std::error_code error;
  return std::filesystem::file_size(path, error) < page_bytes * number(28, 4);
}

class SqliteBag final : public Bag {
 public:
  absl::Status Open(const BagFile& file) {
    name_ = file.name;
    is_cut_off_ = IsCutOffDatabase(file.path);
    sqlite3* database = nullptr;
    const int code = sqlite3_open_v2(UriOf(file.path).c_str(), &database,
                                     SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
    database_.reset(database);
    if (code != SQLITE_OK) return Error();
    // Views are disabled, because one in a hostile file could produce rows without end.
    sqlite3_db_config(database, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
    sqlite3_limit(database, SQLITE_LIMIT_LENGTH, kMaxRecordBytes);
    // Without this, SQLite refuses a file that has fewer pages than it states. It is not written.
    if (is_cut_off_) sqlite3_db_config(database, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, nullptr);

    const Query topics = Prepare("SELECT id, name, type FROM topics");
    if (topics == nullptr) return Error();
    while (sqlite3_step(topics.get()) == SQLITE_ROW) {
      topics_[sqlite3_column_int64(topics.get(), 0)] = {
          std::string(Cell(topics, 1)), std::string(Cell(topics, 2)), Encoding::kCdr};
    }
    // The index may lie in the part that is lost, and sorting would fail before the first row.
    messages_ =
        Prepare(is_cut_off_ ? "SELECT topic_id, timestamp, data FROM messages NOT INDEXED"
                            : "SELECT topic_id, timestamp, data FROM messages ORDER BY timestamp");
    return messages_ == nullptr ? Error() : absl::OkStatus();
  }

  absl::StatusOr<bool> Next(BagMessage* message) override {
    int code = SQLITE_OK;
    while ((code = sqlite3_step(messages_.get())) == SQLITE_ROW) {
      const auto topic = topics_.find(sqlite3_column_int64(messages_.get(), 0));
      const TimeNs time = sqlite3_column_int64(messages_.get(), 1);
      if (topic == topics_.end() || !IsValidTime(time)) continue;
      *message = {&topic->second, time, Cell(messages_, 2)};
      return true;
    }
    if (code == SQLITE_DONE) return false;
    return Error();
  }

 private:
  Query Prepare(const char* sql) const {
    sqlite3_stmt* query = nullptr;
    sqlite3_prepare_v2(database_.get(), sql, -1, &query, nullptr);
    return Query(query);
  }

  absl::Status Error() const {
    return is_cut_off_ ? CutOffError(name_) : FileError(name_, sqlite3_errmsg(database_.get()));
  }

  std::filesystem::path name_;
  bool is_cut_off_ = false;
  std::unique_ptr<sqlite3, Closer> database_;
  Query messages_;
  std::map<int64_t, Topic> topics_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Bag>> OpenSqliteBag(const BagFile& file) {
  auto bag = std::make_unique<SqliteBag>();
  if (absl::Status status = bag->Open(file); !status.ok()) return status;
  return bag;
}

}  // namespace sightline::internal
