from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar

DESCRIPTOR: _descriptor.FileDescriptor

class BenchmarkTest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class BenchmarkTrace(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class BenchmarkScore(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class BenchmarkSummary(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
