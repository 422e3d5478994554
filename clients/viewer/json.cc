#include "clients/viewer/json.h"

#include <google/protobuf/util/json_util.h>

#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace sightline::viewer {

std::string JsonString(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string JsonOf(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  std::string json;
  return google::protobuf::util::MessageToJsonString(message, &json, options).ok() ? json : "null";
}

std::string JsonArray(const std::vector<std::string>& elements) {
  return "[" + absl::StrJoin(elements, ",") + "]";
}

std::string JsonObject(std::initializer_list<std::pair<const char*, std::string>> members) {
  const auto append = [](std::string* out, const auto& member) {
    absl::StrAppend(out, "\"", member.first, "\":", member.second);
  };
  return "{" + absl::StrJoin(members, ",", append) + "}";
}

}  // namespace sightline::viewer
