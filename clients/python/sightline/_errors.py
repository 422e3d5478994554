"""The error of a failed call."""


class RpcError(Exception):
    """A call failed for good. `code` names its gRPC status, such as "PERMISSION_DENIED"."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"
