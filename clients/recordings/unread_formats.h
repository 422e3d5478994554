#ifndef SIGHTLINE_CLIENTS_RECORDINGS_UNREAD_FORMATS_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_UNREAD_FORMATS_H_

#include <filesystem>
#include <string>

namespace sightline::internal {

// If `path` is a file of a known format that we do not read, or a folder of such files, says which
// and what to do. Otherwise empty.
std::string DescribeUnreadFormat(const std::filesystem::path& path);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_UNREAD_FORMATS_H_
