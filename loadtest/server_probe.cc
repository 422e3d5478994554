#include "loadtest/server_probe.h"

#include <curl/curl.h>

#include <memory>
#include <optional>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace sightline::load {
namespace {

constexpr int64_t kTimeoutMs = 2000;
constexpr size_t kMaxPageBytes = 16 << 20;

size_t Append(const char* data, size_t /*one*/, size_t bytes, std::string* page) {
  page->append(data, bytes);
  return page->size() <= kMaxPageBytes ? bytes : 0;
}

absl::StatusOr<std::string> Fetch(const std::string& url) {
  const std::unique_ptr<CURL, void (*)(CURL*)> curl(curl_easy_init(), curl_easy_cleanup);
  std::string page;
  curl_easy_setopt(curl.get(), CURLOPT_URL, url.c_str());
  curl_easy_setopt(curl.get(), CURLOPT_PROTOCOLS_STR, "http,https");
  curl_easy_setopt(curl.get(), CURLOPT_PROXY, "");
  curl_easy_setopt(curl.get(), CURLOPT_NOSIGNAL, 1L);
  curl_easy_setopt(curl.get(), CURLOPT_FAILONERROR, 1L);
  curl_easy_setopt(curl.get(), CURLOPT_TIMEOUT_MS, kTimeoutMs);
  curl_easy_setopt(curl.get(), CURLOPT_WRITEFUNCTION, Append);
  curl_easy_setopt(curl.get(), CURLOPT_WRITEDATA, &page);
  const CURLcode code = curl_easy_perform(curl.get());
  if (code == CURLE_OK) return page;
  return absl::UnavailableError(
      absl::StrCat("no metrics at ", url, ": ", curl_easy_strerror(code)));
}

std::optional<double> ValueOf(absl::string_view series, const std::string& page) {
  for (absl::string_view line : absl::StrSplit(page, '\n')) {
    double value = 0;
    if (absl::ConsumePrefix(&line, series) && absl::ConsumePrefix(&line, " ") &&
        absl::SimpleAtod(line, &value)) {
      return value;
    }
  }
  return std::nullopt;
}

}  // namespace

absl::StatusOr<ServerSample> ProbeServers(const std::vector<std::string>& addresses) {
  ServerSample sum;
  for (const std::string& address : addresses) {
    const std::string url =
        absl::StrContains(address, "://") ? address : absl::StrCat("http://", address, "/metrics");
    const absl::StatusOr<std::string> page = Fetch(url);
    if (!page.ok()) return page.status();
    const std::optional<double> cpu_s = ValueOf("sightline_process_cpu_seconds_total", *page);
    const std::optional<double> bytes = ValueOf("sightline_process_resident_memory_bytes", *page);
    if (!cpu_s || !bytes) {
      return absl::InvalidArgumentError(url + " does not hold the metrics of a Sightline server");
    }
    sum.cpu_s += *cpu_s;
    sum.memory_mib += *bytes / (1 << 20);
  }
  return sum;
}

}  // namespace sightline::load
