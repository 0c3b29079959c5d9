from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar

DESCRIPTOR: _descriptor.FileDescriptor

class BattleRules(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class BattleVerdict(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class BattleSummary(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
