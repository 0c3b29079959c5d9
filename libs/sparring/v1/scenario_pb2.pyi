from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar

DESCRIPTOR: _descriptor.FileDescriptor

class ScenarioGraph(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ScenarioTrace(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ScenarioSummary(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
