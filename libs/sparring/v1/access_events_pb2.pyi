import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import access_pb2 as _access_pb2
from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AccessStamp(_message.Message):
    __slots__ = ("actor", "time", "request_key", "request_digest")
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    REQUEST_KEY_FIELD_NUMBER: _ClassVar[int]
    REQUEST_DIGEST_FIELD_NUMBER: _ClassVar[int]
    actor: str
    time: _timestamp_pb2.Timestamp
    request_key: str
    request_digest: str
    def __init__(self, actor: _Optional[str] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., request_key: _Optional[str] = ..., request_digest: _Optional[str] = ...) -> None: ...

class PersonIdentified(_message.Message):
    __slots__ = ("stamp", "user_id", "email", "name", "is_private_account")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    USER_ID_FIELD_NUMBER: _ClassVar[int]
    EMAIL_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    IS_PRIVATE_ACCOUNT_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    user_id: str
    email: str
    name: str
    is_private_account: bool
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., user_id: _Optional[str] = ..., email: _Optional[str] = ..., name: _Optional[str] = ..., is_private_account: _Optional[bool] = ...) -> None: ...

class WorkspaceCreated(_message.Message):
    __slots__ = ("stamp", "name")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    name: str
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., name: _Optional[str] = ...) -> None: ...

class WorkspaceRenamed(_message.Message):
    __slots__ = ("stamp", "name")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    name: str
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., name: _Optional[str] = ...) -> None: ...

class MemberJoined(_message.Message):
    __slots__ = ("stamp", "user_id", "role")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    USER_ID_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    user_id: str
    role: _access_pb2.Role
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., user_id: _Optional[str] = ..., role: _Optional[_Union[_access_pb2.Role, str]] = ...) -> None: ...

class MemberRoleChanged(_message.Message):
    __slots__ = ("stamp", "user_id", "role")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    USER_ID_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    user_id: str
    role: _access_pb2.Role
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., user_id: _Optional[str] = ..., role: _Optional[_Union[_access_pb2.Role, str]] = ...) -> None: ...

class MemberRemoved(_message.Message):
    __slots__ = ("stamp", "user_id")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    USER_ID_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    user_id: str
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., user_id: _Optional[str] = ...) -> None: ...

class InvitationCreated(_message.Message):
    __slots__ = ("stamp", "invitation_id", "token_digest", "email", "role", "expires_at")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    INVITATION_ID_FIELD_NUMBER: _ClassVar[int]
    TOKEN_DIGEST_FIELD_NUMBER: _ClassVar[int]
    EMAIL_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    invitation_id: str
    token_digest: str
    email: str
    role: _access_pb2.Role
    expires_at: _timestamp_pb2.Timestamp
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., invitation_id: _Optional[str] = ..., token_digest: _Optional[str] = ..., email: _Optional[str] = ..., role: _Optional[_Union[_access_pb2.Role, str]] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class InvitationAccepted(_message.Message):
    __slots__ = ("stamp", "invitation_id")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    INVITATION_ID_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    invitation_id: str
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., invitation_id: _Optional[str] = ...) -> None: ...

class InvitationWithdrawn(_message.Message):
    __slots__ = ("stamp", "invitation_id")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    INVITATION_ID_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    invitation_id: str
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., invitation_id: _Optional[str] = ...) -> None: ...

class ApiKeyCreated(_message.Message):
    __slots__ = ("stamp", "key_id", "secret_digest", "name", "role", "expires_at", "source")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    KEY_ID_FIELD_NUMBER: _ClassVar[int]
    SECRET_DIGEST_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    key_id: str
    secret_digest: str
    name: str
    role: _access_pb2.Role
    expires_at: _timestamp_pb2.Timestamp
    source: str
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., key_id: _Optional[str] = ..., secret_digest: _Optional[str] = ..., name: _Optional[str] = ..., role: _Optional[_Union[_access_pb2.Role, str]] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., source: _Optional[str] = ...) -> None: ...

class ApiKeyRevoked(_message.Message):
    __slots__ = ("stamp", "key_id", "superseded")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    KEY_ID_FIELD_NUMBER: _ClassVar[int]
    SUPERSEDED_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    key_id: str
    superseded: bool
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., key_id: _Optional[str] = ..., superseded: _Optional[bool] = ...) -> None: ...

class PlanSubscribed(_message.Message):
    __slots__ = ("stamp", "plan_id", "period", "granted", "renews")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    PLAN_ID_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    GRANTED_FIELD_NUMBER: _ClassVar[int]
    RENEWS_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    plan_id: str
    period: _access_pb2.BillingPeriod
    granted: bool
    renews: bool
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., plan_id: _Optional[str] = ..., period: _Optional[_Union[_access_pb2.BillingPeriod, str]] = ..., granted: _Optional[bool] = ..., renews: _Optional[bool] = ...) -> None: ...

class PlanCancelled(_message.Message):
    __slots__ = ("stamp", "ends_at")
    STAMP_FIELD_NUMBER: _ClassVar[int]
    ENDS_AT_FIELD_NUMBER: _ClassVar[int]
    stamp: AccessStamp
    ends_at: _timestamp_pb2.Timestamp
    def __init__(self, stamp: _Optional[_Union[AccessStamp, _Mapping]] = ..., ends_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class SignInCompleted(_message.Message):
    __slots__ = ("user_id",)
    USER_ID_FIELD_NUMBER: _ClassVar[int]
    user_id: str
    def __init__(self, user_id: _Optional[str] = ...) -> None: ...

class SessionStarted(_message.Message):
    __slots__ = ("user_id", "expires_at")
    USER_ID_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    user_id: str
    expires_at: _timestamp_pb2.Timestamp
    def __init__(self, user_id: _Optional[str] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class SessionEnded(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class QuotaReserved(_message.Message):
    __slots__ = ("unit", "actor")
    UNIT_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    unit: str
    actor: str
    def __init__(self, unit: _Optional[str] = ..., actor: _Optional[str] = ...) -> None: ...

class QuotaReturned(_message.Message):
    __slots__ = ("unit",)
    UNIT_FIELD_NUMBER: _ClassVar[int]
    unit: str
    def __init__(self, unit: _Optional[str] = ...) -> None: ...
