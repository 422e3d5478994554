// Protects the viewer from cross-site requests and DNS rebinding. The viewer holds the user's
// token, so no other site may reach it through the user's browser.

#ifndef SIGHTLINE_CLIENTS_VIEWER_REQUEST_GUARD_H_
#define SIGHTLINE_CLIENTS_VIEWER_REQUEST_GUARD_H_

#include "net/http_server.h"

namespace sightline::viewer {

// Whether the Host, Origin and Sec-Fetch headers show that a request comes from the viewer's own
// page.
bool IsFromOwnPage(const net_internal::HttpRequest& request, const net_internal::Address& listen);

}  // namespace sightline::viewer

#endif  // SIGHTLINE_CLIENTS_VIEWER_REQUEST_GUARD_H_
