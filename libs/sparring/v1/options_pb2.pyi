from google.protobuf import descriptor_pb2 as _descriptor_pb2
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Optional as _Optional

DESCRIPTOR: _descriptor.FileDescriptor

class Credential(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CREDENTIAL_UNSPECIFIED: _ClassVar[Credential]
    CREDENTIAL_KEY: _ClassVar[Credential]
    CREDENTIAL_URL: _ClassVar[Credential]
    CREDENTIAL_HEADERS: _ClassVar[Credential]
    CREDENTIAL_BODY: _ClassVar[Credential]
    CREDENTIAL_SHOWN: _ClassVar[Credential]
    CREDENTIAL_OPTIONS: _ClassVar[Credential]
    CREDENTIAL_GRAPH: _ClassVar[Credential]

class Access(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ACCESS_UNSPECIFIED: _ClassVar[Access]
    ACCESS_SIGNED_IN: _ClassVar[Access]
    ACCESS_VIEWER: _ClassVar[Access]
    ACCESS_EDITOR: _ClassVar[Access]
    ACCESS_OWNER: _ClassVar[Access]
CREDENTIAL_UNSPECIFIED: Credential
CREDENTIAL_KEY: Credential
CREDENTIAL_URL: Credential
CREDENTIAL_HEADERS: Credential
CREDENTIAL_BODY: Credential
CREDENTIAL_SHOWN: Credential
CREDENTIAL_OPTIONS: Credential
CREDENTIAL_GRAPH: Credential
ACCESS_UNSPECIFIED: Access
ACCESS_SIGNED_IN: Access
ACCESS_VIEWER: Access
ACCESS_EDITOR: Access
ACCESS_OWNER: Access
ERASABLE_FIELD_NUMBER: _ClassVar[int]
erasable: _descriptor.FieldDescriptor
CREDENTIAL_FIELD_NUMBER: _ClassVar[int]
credential: _descriptor.FieldDescriptor
WRITTEN_FIELD_NUMBER: _ClassVar[int]
written: _descriptor.FieldDescriptor
ACCESS_FIELD_NUMBER: _ClassVar[int]
access: _descriptor.FieldDescriptor
QUOTA_FIELD_NUMBER: _ClassVar[int]
quota: _descriptor.FieldDescriptor
SERVED_BY_FIELD_NUMBER: _ClassVar[int]
served_by: _descriptor.FieldDescriptor

class WrittenForm(_message.Message):
    __slots__ = ("key", "unset", "inline", "under", "after", "absent", "cell")
    KEY_FIELD_NUMBER: _ClassVar[int]
    UNSET_FIELD_NUMBER: _ClassVar[int]
    INLINE_FIELD_NUMBER: _ClassVar[int]
    UNDER_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    ABSENT_FIELD_NUMBER: _ClassVar[int]
    CELL_FIELD_NUMBER: _ClassVar[int]
    key: str
    unset: str
    inline: bool
    under: str
    after: str
    absent: bool
    cell: str
    def __init__(self, key: _Optional[str] = ..., unset: _Optional[str] = ..., inline: _Optional[bool] = ..., under: _Optional[str] = ..., after: _Optional[str] = ..., absent: _Optional[bool] = ..., cell: _Optional[str] = ...) -> None: ...
