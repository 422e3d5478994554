// The files of the viewer's web page, embedded in the program.

#ifndef SIGHTLINE_CLIENTS_VIEWER_ASSETS_H_
#define SIGHTLINE_CLIENTS_VIEWER_ASSETS_H_

#include <span>
#include <string_view>

namespace sightline::viewer {

struct Asset {
  std::string_view name;
  std::string_view content;
};

// The files of page/, which embed_page.cmake builds into the program.
std::span<const Asset> Assets();

}  // namespace sightline::viewer

#endif  // SIGHTLINE_CLIENTS_VIEWER_ASSETS_H_
