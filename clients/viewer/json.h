// Builds JSON text. Arrays and objects take members that are already JSON.

#ifndef SIGHTLINE_CLIENTS_VIEWER_JSON_H_
#define SIGHTLINE_CLIENTS_VIEWER_JSON_H_

#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace sightline::viewer {

std::string JsonString(const std::string& text);
// Converts a message to JSON, including the fields that have their default value.
std::string JsonOf(const google::protobuf::Message& message);
std::string JsonArray(const std::vector<std::string>& elements);
std::string JsonObject(std::initializer_list<std::pair<const char*, std::string>> members);
inline std::string JsonBool(bool value) { return value ? "true" : "false"; }

}  // namespace sightline::viewer

#endif  // SIGHTLINE_CLIENTS_VIEWER_JSON_H_
