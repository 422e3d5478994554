// Tells ThreadSanitizer that the start of a gRPC operation happens before its completion, every
// callback of a call before its OnDone, and that before the end of the server. Each function here
// takes the place of the one of the same name in gRPC's library.

#include <dlfcn.h>
#include <grpc/grpc.h>
#include <grpcpp/support/server_callback.h>

#include <thread>

// NOLINTBEGIN(readability-identifier-naming): the runtime's own.
extern "C" void __tsan_acquire(void* address);
extern "C" void __tsan_release(void* address);
// NOLINTEND(readability-identifier-naming)

namespace {

char ends_of_calls;  // Only its address matters.

template <typename Function>
Function* Original(Function* /*wrapper*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

grpc_event Acquired(grpc_event event) {
  if (event.type == GRPC_OP_COMPLETE) __tsan_acquire(event.tag);
  return event;
}

}  // namespace

grpc_call_error grpc_call_start_batch(grpc_call* call, const grpc_op* ops, size_t nops, void* tag,
                                      void* reserved) {
  static const auto original = Original(grpc_call_start_batch, __func__);
  __tsan_release(tag);
  return original(call, ops, nops, tag, reserved);
}

grpc_event grpc_completion_queue_next(grpc_completion_queue* cq, gpr_timespec deadline,
                                      void* reserved) {
  static const auto original = Original(grpc_completion_queue_next, __func__);
  return Acquired(original(cq, deadline, reserved));
}

grpc_event grpc_completion_queue_pluck(grpc_completion_queue* cq, void* tag, gpr_timespec deadline,
                                       void* reserved) {
  static const auto original = Original(grpc_completion_queue_pluck, __func__);
  return Acquired(original(cq, tag, deadline, reserved));
}

void grpc_call_unref(grpc_call* call) {
  static const auto original = Original(grpc_call_unref, __func__);
  __tsan_release(&ends_of_calls);
  original(call);
}

void grpc_server_destroy(grpc_server* server) {
  static const auto original = Original(grpc_server_destroy, __func__);
  original(server);
  __tsan_acquire(&ends_of_calls);
}

namespace grpc::internal {

// These two do what gRPC 1.51's do, with a thread in place of its executor.
void ServerCallbackCall::ScheduleOnDone(bool inline_ondone) {
  if (inline_ondone) return CallOnDone();
  std::thread([this] { CallOnDone(); }).detach();
}

void ServerCallbackCall::CallOnCancel(ServerReactor* reactor) {
  if (reactor->InternalInlineable()) return reactor->OnCancel();
  Ref();
  std::thread([this, reactor] {
    reactor->OnCancel();
    MaybeDone();
  }).detach();
}

}  // namespace grpc::internal
