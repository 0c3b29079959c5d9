import datetime

from google.protobuf import empty_pb2 as _empty_pb2
from google.protobuf import field_mask_pb2 as _field_mask_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import case_service_pb2 as _case_service_pb2
from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GoldenCase(_message.Message):
    __slots__ = ("id", "created_at", "updated_at", "etag", "question", "expected_answer", "ideal_context", "difficulty", "category")
    ID_FIELD_NUMBER: _ClassVar[int]
    CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    UPDATED_AT_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    QUESTION_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_ANSWER_FIELD_NUMBER: _ClassVar[int]
    IDEAL_CONTEXT_FIELD_NUMBER: _ClassVar[int]
    DIFFICULTY_FIELD_NUMBER: _ClassVar[int]
    CATEGORY_FIELD_NUMBER: _ClassVar[int]
    id: str
    created_at: _timestamp_pb2.Timestamp
    updated_at: _timestamp_pb2.Timestamp
    etag: str
    question: str
    expected_answer: str
    ideal_context: _containers.RepeatedScalarFieldContainer[str]
    difficulty: str
    category: str
    def __init__(self, id: _Optional[str] = ..., created_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., updated_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., etag: _Optional[str] = ..., question: _Optional[str] = ..., expected_answer: _Optional[str] = ..., ideal_context: _Optional[_Iterable[str]] = ..., difficulty: _Optional[str] = ..., category: _Optional[str] = ...) -> None: ...

class CreateGoldenCaseRequest(_message.Message):
    __slots__ = ("golden_case", "request_id")
    GOLDEN_CASE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    golden_case: GoldenCase
    request_id: str
    def __init__(self, golden_case: _Optional[_Union[GoldenCase, _Mapping]] = ..., request_id: _Optional[str] = ...) -> None: ...

class GetGoldenCaseRequest(_message.Message):
    __slots__ = ("golden_case_id",)
    GOLDEN_CASE_ID_FIELD_NUMBER: _ClassVar[int]
    golden_case_id: str
    def __init__(self, golden_case_id: _Optional[str] = ...) -> None: ...

class ListGoldenCasesRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListGoldenCasesResponse(_message.Message):
    __slots__ = ("golden_cases", "next_page_token")
    GOLDEN_CASES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    golden_cases: _containers.RepeatedCompositeFieldContainer[GoldenCase]
    next_page_token: str
    def __init__(self, golden_cases: _Optional[_Iterable[_Union[GoldenCase, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class UpdateGoldenCaseRequest(_message.Message):
    __slots__ = ("golden_case", "update_mask")
    GOLDEN_CASE_FIELD_NUMBER: _ClassVar[int]
    UPDATE_MASK_FIELD_NUMBER: _ClassVar[int]
    golden_case: GoldenCase
    update_mask: _field_mask_pb2.FieldMask
    def __init__(self, golden_case: _Optional[_Union[GoldenCase, _Mapping]] = ..., update_mask: _Optional[_Union[_field_mask_pb2.FieldMask, _Mapping]] = ...) -> None: ...

class DeleteGoldenCaseRequest(_message.Message):
    __slots__ = ("golden_case_id", "etag")
    GOLDEN_CASE_ID_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    golden_case_id: str
    etag: str
    def __init__(self, golden_case_id: _Optional[str] = ..., etag: _Optional[str] = ...) -> None: ...

class AddGoldenCasesRequest(_message.Message):
    __slots__ = ("golden_cases",)
    GOLDEN_CASES_FIELD_NUMBER: _ClassVar[int]
    golden_cases: _containers.RepeatedCompositeFieldContainer[GoldenCase]
    def __init__(self, golden_cases: _Optional[_Iterable[_Union[GoldenCase, _Mapping]]] = ...) -> None: ...

class ImportGoldenCasesRequest(_message.Message):
    __slots__ = ("files",)
    FILES_FIELD_NUMBER: _ClassVar[int]
    files: _containers.RepeatedCompositeFieldContainer[_case_service_pb2.UploadedFile]
    def __init__(self, files: _Optional[_Iterable[_Union[_case_service_pb2.UploadedFile, _Mapping]]] = ...) -> None: ...

class AddGoldenCasesResponse(_message.Message):
    __slots__ = ("created_count", "updated_count", "unchanged_count", "warnings")
    CREATED_COUNT_FIELD_NUMBER: _ClassVar[int]
    UPDATED_COUNT_FIELD_NUMBER: _ClassVar[int]
    UNCHANGED_COUNT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    created_count: int
    updated_count: int
    unchanged_count: int
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, created_count: _Optional[int] = ..., updated_count: _Optional[int] = ..., unchanged_count: _Optional[int] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class SearchGoldenCasesRequest(_message.Message):
    __slots__ = ("text", "limit", "category", "difficulty", "min_similarity")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    CATEGORY_FIELD_NUMBER: _ClassVar[int]
    DIFFICULTY_FIELD_NUMBER: _ClassVar[int]
    MIN_SIMILARITY_FIELD_NUMBER: _ClassVar[int]
    text: str
    limit: int
    category: str
    difficulty: str
    min_similarity: float
    def __init__(self, text: _Optional[str] = ..., limit: _Optional[int] = ..., category: _Optional[str] = ..., difficulty: _Optional[str] = ..., min_similarity: _Optional[float] = ...) -> None: ...

class SearchGoldenCasesResponse(_message.Message):
    __slots__ = ("matches",)
    MATCHES_FIELD_NUMBER: _ClassVar[int]
    matches: _containers.RepeatedCompositeFieldContainer[GoldenMatch]
    def __init__(self, matches: _Optional[_Iterable[_Union[GoldenMatch, _Mapping]]] = ...) -> None: ...

class GoldenMatch(_message.Message):
    __slots__ = ("golden_case", "similarity")
    GOLDEN_CASE_FIELD_NUMBER: _ClassVar[int]
    SIMILARITY_FIELD_NUMBER: _ClassVar[int]
    golden_case: GoldenCase
    similarity: float
    def __init__(self, golden_case: _Optional[_Union[GoldenCase, _Mapping]] = ..., similarity: _Optional[float] = ...) -> None: ...
