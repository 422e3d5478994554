#ifndef SIGHTLINE_CLIENTS_VIEWER_REQUEST_GUARD_H_
#define SIGHTLINE_CLIENTS_VIEWER_REQUEST_GUARD_H_

#include "net/http_server.h"

namespace sightline::viewer {

// Whether a request comes from the viewer's own page. The viewer holds the user's token, so no
// other site may reach it through the user's browser: neither directly, nor by pointing a name of
// its own at this machine.
bool IsFromOwnPage(const net_internal::HttpRequest& request, const net_internal::Address& listen);

}  // namespace sightline::viewer

#endif  // SIGHTLINE_CLIENTS_VIEWER_REQUEST_GUARD_H_
