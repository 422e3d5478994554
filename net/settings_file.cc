#include "net/settings_file.h"

#include <iconv.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"

namespace sightline::net_internal {
namespace {

constexpr size_t kMaxBytes = 4 << 20;

std::optional<std::string> FromUtf16(std::string bytes) {
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", "UTF-16");
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  return text.substr(0, text.size() - out_left);
}

}  // namespace

absl::StatusOr<std::string> ReadSettingsFile(const std::string& role, const std::string& path) {
  const auto failure = [&](const char* cause) {
    return absl::InvalidArgumentError(
        absl::StrCat("cannot read the ", role, " file ", path, ": ", cause));
  };
  const std::unique_ptr<FILE, decltype(&std::fclose)> file(std::fopen(path.c_str(), "rb"),
                                                           &std::fclose);
  if (file == nullptr) return failure(std::strerror(errno));
  std::string text(kMaxBytes + 1, '\0');
  text.resize(std::fread(text.data(), 1, text.size(), file.get()));
  if (std::ferror(file.get()) != 0) return failure(std::strerror(errno));
  if (text.size() > kMaxBytes) return failure("it is over the limit of 4 MiB");

  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    const std::optional<std::string> converted = FromUtf16(text);
    if (!converted) return failure("it is broken UTF-16");
    text = *converted;
  }
  return absl::StrReplaceAll(absl::StripPrefix(text, "\xEF\xBB\xBF"),
                             {{"\r\n", "\n"}, {"\r", "\n"}});
}

}  // namespace sightline::net_internal
