#include "clients/viewer/request_guard.h"

#include "absl/strings/match.h"

namespace sightline::viewer {
namespace {

using net_internal::Address;

// The port is not compared, because an SSH tunnel may change it.
bool IsOwnHost(const std::string& header, const Address& listen) {
  absl::StatusOr<Address> host = Address::Parse("host", header);
  if (!host.ok()) host = Address::Parse("host", header + ":80");
  if (!host.ok()) return false;
  return host->IsLoopback() || absl::EqualsIgnoreCase(host->host, listen.host) ||
         (!listen.IsLoopback() && host->IsNumeric());
}

}  // namespace

bool IsFromOwnPage(const net_internal::HttpRequest& request, const Address& listen) {
  const std::string host = request.Header("host");
  const std::string origin = request.Header("origin");
  const std::string site = request.Header("sec-fetch-site");
  // A link from elsewhere may open the page, which tells that site nothing.
  const bool link = request.path == "/" && request.Header("sec-fetch-dest") == "document";
  return IsOwnHost(host, listen) && (origin.empty() || origin == "http://" + host) &&
         (site.empty() || site == "same-origin" || site == "none" || link);
}

}  // namespace sightline::viewer
