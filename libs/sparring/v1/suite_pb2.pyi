from sparring.v1 import battle_pb2 as _battle_pb2
from sparring.v1 import benchmark_pb2 as _benchmark_pb2
from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import environment_pb2 as _environment_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import red_team_pb2 as _red_team_pb2
from sparring.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Case(_message.Message):
    __slots__ = ("id", "name", "description", "difficulty", "tags", "status", "persona", "user_context_json", "initial_message", "first_turn", "scripted_messages", "max_turns", "expected_outcomes", "expected_answer", "grade_answer", "context", "expected_tool_calls", "evaluation_criteria_override", "checks", "metadata_json", "weight", "repetitions", "references", "benchmark", "scenario", "red_team", "agent_setup", "history", "knowledge", "sealed_keys", "attachments", "initial_state_json", "expected_state_json", "faults", "user_calls", "entry_id")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    DIFFICULTY_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    PERSONA_FIELD_NUMBER: _ClassVar[int]
    USER_CONTEXT_JSON_FIELD_NUMBER: _ClassVar[int]
    INITIAL_MESSAGE_FIELD_NUMBER: _ClassVar[int]
    FIRST_TURN_FIELD_NUMBER: _ClassVar[int]
    SCRIPTED_MESSAGES_FIELD_NUMBER: _ClassVar[int]
    MAX_TURNS_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_ANSWER_FIELD_NUMBER: _ClassVar[int]
    GRADE_ANSWER_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_TOOL_CALLS_FIELD_NUMBER: _ClassVar[int]
    EVALUATION_CRITERIA_OVERRIDE_FIELD_NUMBER: _ClassVar[int]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    METADATA_JSON_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    REPETITIONS_FIELD_NUMBER: _ClassVar[int]
    REFERENCES_FIELD_NUMBER: _ClassVar[int]
    BENCHMARK_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    RED_TEAM_FIELD_NUMBER: _ClassVar[int]
    AGENT_SETUP_FIELD_NUMBER: _ClassVar[int]
    HISTORY_FIELD_NUMBER: _ClassVar[int]
    KNOWLEDGE_FIELD_NUMBER: _ClassVar[int]
    SEALED_KEYS_FIELD_NUMBER: _ClassVar[int]
    ATTACHMENTS_FIELD_NUMBER: _ClassVar[int]
    INITIAL_STATE_JSON_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_STATE_JSON_FIELD_NUMBER: _ClassVar[int]
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    USER_CALLS_FIELD_NUMBER: _ClassVar[int]
    ENTRY_ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    description: str
    difficulty: str
    tags: _containers.RepeatedScalarFieldContainer[str]
    status: str
    persona: Persona
    user_context_json: str
    initial_message: str
    first_turn: str
    scripted_messages: _containers.RepeatedScalarFieldContainer[str]
    max_turns: int
    expected_outcomes: _containers.RepeatedCompositeFieldContainer[ExpectedOutcome]
    expected_answer: str
    grade_answer: bool
    context: _containers.RepeatedScalarFieldContainer[str]
    expected_tool_calls: _containers.RepeatedCompositeFieldContainer[ExpectedToolCall]
    evaluation_criteria_override: str
    checks: _containers.RepeatedCompositeFieldContainer[Check]
    metadata_json: str
    weight: float
    repetitions: int
    references: _containers.RepeatedCompositeFieldContainer[Reference]
    benchmark: _benchmark_pb2.BenchmarkTest
    scenario: _scenario_pb2.ScenarioGraph
    red_team: _red_team_pb2.Probe
    agent_setup: AgentSetup
    history: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.Turn]
    knowledge: _containers.RepeatedCompositeFieldContainer[KnowledgePassage]
    sealed_keys: _containers.RepeatedScalarFieldContainer[bytes]
    attachments: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.Attachment]
    initial_state_json: str
    expected_state_json: str
    faults: _containers.RepeatedCompositeFieldContainer[_environment_pb2.Fault]
    user_calls: _containers.RepeatedCompositeFieldContainer[_environment_pb2.UserCall]
    entry_id: str
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., description: _Optional[str] = ..., difficulty: _Optional[str] = ..., tags: _Optional[_Iterable[str]] = ..., status: _Optional[str] = ..., persona: _Optional[_Union[Persona, _Mapping]] = ..., user_context_json: _Optional[str] = ..., initial_message: _Optional[str] = ..., first_turn: _Optional[str] = ..., scripted_messages: _Optional[_Iterable[str]] = ..., max_turns: _Optional[int] = ..., expected_outcomes: _Optional[_Iterable[_Union[ExpectedOutcome, _Mapping]]] = ..., expected_answer: _Optional[str] = ..., grade_answer: _Optional[bool] = ..., context: _Optional[_Iterable[str]] = ..., expected_tool_calls: _Optional[_Iterable[_Union[ExpectedToolCall, _Mapping]]] = ..., evaluation_criteria_override: _Optional[str] = ..., checks: _Optional[_Iterable[_Union[Check, _Mapping]]] = ..., metadata_json: _Optional[str] = ..., weight: _Optional[float] = ..., repetitions: _Optional[int] = ..., references: _Optional[_Iterable[_Union[Reference, _Mapping]]] = ..., benchmark: _Optional[_Union[_benchmark_pb2.BenchmarkTest, _Mapping]] = ..., scenario: _Optional[_Union[_scenario_pb2.ScenarioGraph, _Mapping]] = ..., red_team: _Optional[_Union[_red_team_pb2.Probe, _Mapping]] = ..., agent_setup: _Optional[_Union[AgentSetup, _Mapping]] = ..., history: _Optional[_Iterable[_Union[_conversation_pb2.Turn, _Mapping]]] = ..., knowledge: _Optional[_Iterable[_Union[KnowledgePassage, _Mapping]]] = ..., sealed_keys: _Optional[_Iterable[bytes]] = ..., attachments: _Optional[_Iterable[_Union[_conversation_pb2.Attachment, _Mapping]]] = ..., initial_state_json: _Optional[str] = ..., expected_state_json: _Optional[str] = ..., faults: _Optional[_Iterable[_Union[_environment_pb2.Fault, _Mapping]]] = ..., user_calls: _Optional[_Iterable[_Union[_environment_pb2.UserCall, _Mapping]]] = ..., entry_id: _Optional[str] = ...) -> None: ...

class AgentSetup(_message.Message):
    __slots__ = ("system_prompt", "tools", "timeout_ms")
    SYSTEM_PROMPT_FIELD_NUMBER: _ClassVar[int]
    TOOLS_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_MS_FIELD_NUMBER: _ClassVar[int]
    system_prompt: str
    tools: _containers.RepeatedCompositeFieldContainer[Tool]
    timeout_ms: int
    def __init__(self, system_prompt: _Optional[str] = ..., tools: _Optional[_Iterable[_Union[Tool, _Mapping]]] = ..., timeout_ms: _Optional[int] = ...) -> None: ...

class Persona(_message.Message):
    __slots__ = ("type", "description", "instructions")
    TYPE_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    INSTRUCTIONS_FIELD_NUMBER: _ClassVar[int]
    type: str
    description: str
    instructions: str
    def __init__(self, type: _Optional[str] = ..., description: _Optional[str] = ..., instructions: _Optional[str] = ...) -> None: ...

class ExpectedOutcome(_message.Message):
    __slots__ = ("statement", "expected_json")
    STATEMENT_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_JSON_FIELD_NUMBER: _ClassVar[int]
    statement: str
    expected_json: str
    def __init__(self, statement: _Optional[str] = ..., expected_json: _Optional[str] = ...) -> None: ...

class ExpectedToolCall(_message.Message):
    __slots__ = ("tool", "expected_params_json", "mock_responses", "forbidden", "params_match_json")
    TOOL_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_PARAMS_JSON_FIELD_NUMBER: _ClassVar[int]
    MOCK_RESPONSES_FIELD_NUMBER: _ClassVar[int]
    FORBIDDEN_FIELD_NUMBER: _ClassVar[int]
    PARAMS_MATCH_JSON_FIELD_NUMBER: _ClassVar[int]
    tool: str
    expected_params_json: str
    mock_responses: _containers.RepeatedCompositeFieldContainer[ToolMock]
    forbidden: bool
    params_match_json: str
    def __init__(self, tool: _Optional[str] = ..., expected_params_json: _Optional[str] = ..., mock_responses: _Optional[_Iterable[_Union[ToolMock, _Mapping]]] = ..., forbidden: _Optional[bool] = ..., params_match_json: _Optional[str] = ...) -> None: ...

class ToolMock(_message.Message):
    __slots__ = ("expected_params_json", "response_json", "params_match_json")
    EXPECTED_PARAMS_JSON_FIELD_NUMBER: _ClassVar[int]
    RESPONSE_JSON_FIELD_NUMBER: _ClassVar[int]
    PARAMS_MATCH_JSON_FIELD_NUMBER: _ClassVar[int]
    expected_params_json: str
    response_json: str
    params_match_json: str
    def __init__(self, expected_params_json: _Optional[str] = ..., response_json: _Optional[str] = ..., params_match_json: _Optional[str] = ...) -> None: ...

class Check(_message.Message):
    __slots__ = ("type", "value_json", "scope", "mode", "ignore_case", "threshold", "options_json", "negate", "turn", "is_from_suite", "sealed_keys")
    TYPE_FIELD_NUMBER: _ClassVar[int]
    VALUE_JSON_FIELD_NUMBER: _ClassVar[int]
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    IGNORE_CASE_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_JSON_FIELD_NUMBER: _ClassVar[int]
    NEGATE_FIELD_NUMBER: _ClassVar[int]
    TURN_FIELD_NUMBER: _ClassVar[int]
    IS_FROM_SUITE_FIELD_NUMBER: _ClassVar[int]
    SEALED_KEYS_FIELD_NUMBER: _ClassVar[int]
    type: str
    value_json: str
    scope: str
    mode: str
    ignore_case: bool
    threshold: float
    options_json: str
    negate: bool
    turn: int
    is_from_suite: bool
    sealed_keys: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, type: _Optional[str] = ..., value_json: _Optional[str] = ..., scope: _Optional[str] = ..., mode: _Optional[str] = ..., ignore_case: _Optional[bool] = ..., threshold: _Optional[float] = ..., options_json: _Optional[str] = ..., negate: _Optional[bool] = ..., turn: _Optional[int] = ..., is_from_suite: _Optional[bool] = ..., sealed_keys: _Optional[_Iterable[bytes]] = ...) -> None: ...

class ModelSettings(_message.Message):
    __slots__ = ("model", "base_url", "api_key", "temperature", "max_tokens", "api", "reasoning_effort", "params_json", "requests_per_minute", "price")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    BASE_URL_FIELD_NUMBER: _ClassVar[int]
    API_KEY_FIELD_NUMBER: _ClassVar[int]
    TEMPERATURE_FIELD_NUMBER: _ClassVar[int]
    MAX_TOKENS_FIELD_NUMBER: _ClassVar[int]
    API_FIELD_NUMBER: _ClassVar[int]
    REASONING_EFFORT_FIELD_NUMBER: _ClassVar[int]
    PARAMS_JSON_FIELD_NUMBER: _ClassVar[int]
    REQUESTS_PER_MINUTE_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    model: str
    base_url: str
    api_key: str
    temperature: float
    max_tokens: int
    api: str
    reasoning_effort: str
    params_json: str
    requests_per_minute: float
    price: Price
    def __init__(self, model: _Optional[str] = ..., base_url: _Optional[str] = ..., api_key: _Optional[str] = ..., temperature: _Optional[float] = ..., max_tokens: _Optional[int] = ..., api: _Optional[str] = ..., reasoning_effort: _Optional[str] = ..., params_json: _Optional[str] = ..., requests_per_minute: _Optional[float] = ..., price: _Optional[_Union[Price, _Mapping]] = ...) -> None: ...

class Price(_message.Message):
    __slots__ = ("input", "output", "cached_input", "cache_write")
    INPUT_FIELD_NUMBER: _ClassVar[int]
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    CACHED_INPUT_FIELD_NUMBER: _ClassVar[int]
    CACHE_WRITE_FIELD_NUMBER: _ClassVar[int]
    input: float
    output: float
    cached_input: float
    cache_write: float
    def __init__(self, input: _Optional[float] = ..., output: _Optional[float] = ..., cached_input: _Optional[float] = ..., cache_write: _Optional[float] = ...) -> None: ...

class Agent(_message.Message):
    __slots__ = ("endpoint", "model", "python", "extension", "system_prompt", "tools", "stateful", "reports_tool_calls", "mocks", "mcp_servers", "interpreter", "send_prompt", "sealed_keys", "reuse")
    ENDPOINT_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    PYTHON_FIELD_NUMBER: _ClassVar[int]
    EXTENSION_FIELD_NUMBER: _ClassVar[int]
    SYSTEM_PROMPT_FIELD_NUMBER: _ClassVar[int]
    TOOLS_FIELD_NUMBER: _ClassVar[int]
    STATEFUL_FIELD_NUMBER: _ClassVar[int]
    REPORTS_TOOL_CALLS_FIELD_NUMBER: _ClassVar[int]
    MOCKS_FIELD_NUMBER: _ClassVar[int]
    MCP_SERVERS_FIELD_NUMBER: _ClassVar[int]
    INTERPRETER_FIELD_NUMBER: _ClassVar[int]
    SEND_PROMPT_FIELD_NUMBER: _ClassVar[int]
    SEALED_KEYS_FIELD_NUMBER: _ClassVar[int]
    REUSE_FIELD_NUMBER: _ClassVar[int]
    endpoint: Endpoint
    model: ModelSettings
    python: str
    extension: AgentExtension
    system_prompt: str
    tools: _containers.RepeatedCompositeFieldContainer[Tool]
    stateful: bool
    reports_tool_calls: bool
    mocks: str
    mcp_servers: _containers.RepeatedCompositeFieldContainer[McpServer]
    interpreter: str
    send_prompt: bool
    sealed_keys: _containers.RepeatedScalarFieldContainer[bytes]
    reuse: bool
    def __init__(self, endpoint: _Optional[_Union[Endpoint, _Mapping]] = ..., model: _Optional[_Union[ModelSettings, _Mapping]] = ..., python: _Optional[str] = ..., extension: _Optional[_Union[AgentExtension, _Mapping]] = ..., system_prompt: _Optional[str] = ..., tools: _Optional[_Iterable[_Union[Tool, _Mapping]]] = ..., stateful: _Optional[bool] = ..., reports_tool_calls: _Optional[bool] = ..., mocks: _Optional[str] = ..., mcp_servers: _Optional[_Iterable[_Union[McpServer, _Mapping]]] = ..., interpreter: _Optional[str] = ..., send_prompt: _Optional[bool] = ..., sealed_keys: _Optional[_Iterable[bytes]] = ..., reuse: _Optional[bool] = ...) -> None: ...

class AgentExtension(_message.Message):
    __slots__ = ("type", "options_json")
    TYPE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_JSON_FIELD_NUMBER: _ClassVar[int]
    type: str
    options_json: str
    def __init__(self, type: _Optional[str] = ..., options_json: _Optional[str] = ...) -> None: ...

class Endpoint(_message.Message):
    __slots__ = ("url", "headers", "request_template_json", "response_path", "tool_calls_path", "session_path", "session_header", "session_request", "cookies", "oauth", "traces", "traces_timeout_ms", "method")
    class HeadersEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    URL_FIELD_NUMBER: _ClassVar[int]
    HEADERS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_TEMPLATE_JSON_FIELD_NUMBER: _ClassVar[int]
    RESPONSE_PATH_FIELD_NUMBER: _ClassVar[int]
    TOOL_CALLS_PATH_FIELD_NUMBER: _ClassVar[int]
    SESSION_PATH_FIELD_NUMBER: _ClassVar[int]
    SESSION_HEADER_FIELD_NUMBER: _ClassVar[int]
    SESSION_REQUEST_FIELD_NUMBER: _ClassVar[int]
    COOKIES_FIELD_NUMBER: _ClassVar[int]
    OAUTH_FIELD_NUMBER: _ClassVar[int]
    TRACES_FIELD_NUMBER: _ClassVar[int]
    TRACES_TIMEOUT_MS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    url: str
    headers: _containers.ScalarMap[str, str]
    request_template_json: str
    response_path: str
    tool_calls_path: str
    session_path: str
    session_header: str
    session_request: SessionRequest
    cookies: bool
    oauth: OAuth
    traces: bool
    traces_timeout_ms: int
    method: str
    def __init__(self, url: _Optional[str] = ..., headers: _Optional[_Mapping[str, str]] = ..., request_template_json: _Optional[str] = ..., response_path: _Optional[str] = ..., tool_calls_path: _Optional[str] = ..., session_path: _Optional[str] = ..., session_header: _Optional[str] = ..., session_request: _Optional[_Union[SessionRequest, _Mapping]] = ..., cookies: _Optional[bool] = ..., oauth: _Optional[_Union[OAuth, _Mapping]] = ..., traces: _Optional[bool] = ..., traces_timeout_ms: _Optional[int] = ..., method: _Optional[str] = ...) -> None: ...

class SessionRequest(_message.Message):
    __slots__ = ("url", "method", "headers", "request_template_json", "session_path")
    class HeadersEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    URL_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    HEADERS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_TEMPLATE_JSON_FIELD_NUMBER: _ClassVar[int]
    SESSION_PATH_FIELD_NUMBER: _ClassVar[int]
    url: str
    method: str
    headers: _containers.ScalarMap[str, str]
    request_template_json: str
    session_path: str
    def __init__(self, url: _Optional[str] = ..., method: _Optional[str] = ..., headers: _Optional[_Mapping[str, str]] = ..., request_template_json: _Optional[str] = ..., session_path: _Optional[str] = ...) -> None: ...

class OAuth(_message.Message):
    __slots__ = ("token_url", "client_id", "client_secret", "scope", "audience")
    TOKEN_URL_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    CLIENT_SECRET_FIELD_NUMBER: _ClassVar[int]
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    AUDIENCE_FIELD_NUMBER: _ClassVar[int]
    token_url: str
    client_id: str
    client_secret: str
    scope: str
    audience: str
    def __init__(self, token_url: _Optional[str] = ..., client_id: _Optional[str] = ..., client_secret: _Optional[str] = ..., scope: _Optional[str] = ..., audience: _Optional[str] = ...) -> None: ...

class McpServer(_message.Message):
    __slots__ = ("name", "url", "headers", "command", "env", "cwd", "tools")
    class HeadersEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class EnvEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    URL_FIELD_NUMBER: _ClassVar[int]
    HEADERS_FIELD_NUMBER: _ClassVar[int]
    COMMAND_FIELD_NUMBER: _ClassVar[int]
    ENV_FIELD_NUMBER: _ClassVar[int]
    CWD_FIELD_NUMBER: _ClassVar[int]
    TOOLS_FIELD_NUMBER: _ClassVar[int]
    name: str
    url: str
    headers: _containers.ScalarMap[str, str]
    command: _containers.RepeatedScalarFieldContainer[str]
    env: _containers.ScalarMap[str, str]
    cwd: str
    tools: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., url: _Optional[str] = ..., headers: _Optional[_Mapping[str, str]] = ..., command: _Optional[_Iterable[str]] = ..., env: _Optional[_Mapping[str, str]] = ..., cwd: _Optional[str] = ..., tools: _Optional[_Iterable[str]] = ...) -> None: ...

class Tool(_message.Message):
    __slots__ = ("name", "description", "parameters_json", "strict", "webhook", "live", "terminating", "mock_response_json", "mock_script")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_JSON_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    WEBHOOK_FIELD_NUMBER: _ClassVar[int]
    LIVE_FIELD_NUMBER: _ClassVar[int]
    TERMINATING_FIELD_NUMBER: _ClassVar[int]
    MOCK_RESPONSE_JSON_FIELD_NUMBER: _ClassVar[int]
    MOCK_SCRIPT_FIELD_NUMBER: _ClassVar[int]
    name: str
    description: str
    parameters_json: str
    strict: bool
    webhook: Webhook
    live: bool
    terminating: bool
    mock_response_json: str
    mock_script: Script
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ..., parameters_json: _Optional[str] = ..., strict: _Optional[bool] = ..., webhook: _Optional[_Union[Webhook, _Mapping]] = ..., live: _Optional[bool] = ..., terminating: _Optional[bool] = ..., mock_response_json: _Optional[str] = ..., mock_script: _Optional[_Union[Script, _Mapping]] = ...) -> None: ...

class Script(_message.Message):
    __slots__ = ("source", "language")
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    source: str
    language: str
    def __init__(self, source: _Optional[str] = ..., language: _Optional[str] = ...) -> None: ...

class Webhook(_message.Message):
    __slots__ = ("url", "headers", "method")
    class HeadersEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    URL_FIELD_NUMBER: _ClassVar[int]
    HEADERS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    url: str
    headers: _containers.ScalarMap[str, str]
    method: str
    def __init__(self, url: _Optional[str] = ..., headers: _Optional[_Mapping[str, str]] = ..., method: _Optional[str] = ...) -> None: ...

class UserSimulator(_message.Message):
    __slots__ = ("model", "mode", "scripted_messages", "prompt", "language", "manner", "options_json")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    SCRIPTED_MESSAGES_FIELD_NUMBER: _ClassVar[int]
    PROMPT_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    MANNER_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_JSON_FIELD_NUMBER: _ClassVar[int]
    model: ModelSettings
    mode: str
    scripted_messages: _containers.RepeatedScalarFieldContainer[str]
    prompt: str
    language: str
    manner: str
    options_json: str
    def __init__(self, model: _Optional[_Union[ModelSettings, _Mapping]] = ..., mode: _Optional[str] = ..., scripted_messages: _Optional[_Iterable[str]] = ..., prompt: _Optional[str] = ..., language: _Optional[str] = ..., manner: _Optional[str] = ..., options_json: _Optional[str] = ...) -> None: ...

class Judge(_message.Message):
    __slots__ = ("model", "pass_threshold", "metrics", "on_missing_outcomes", "prompt", "golden_references", "jury", "knowledge_base")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    PASS_THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    ON_MISSING_OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    PROMPT_FIELD_NUMBER: _ClassVar[int]
    GOLDEN_REFERENCES_FIELD_NUMBER: _ClassVar[int]
    JURY_FIELD_NUMBER: _ClassVar[int]
    KNOWLEDGE_BASE_FIELD_NUMBER: _ClassVar[int]
    model: ModelSettings
    pass_threshold: float
    metrics: _containers.RepeatedCompositeFieldContainer[MetricChoice]
    on_missing_outcomes: str
    prompt: str
    golden_references: int
    jury: _containers.RepeatedCompositeFieldContainer[ModelSettings]
    knowledge_base: KnowledgeSource
    def __init__(self, model: _Optional[_Union[ModelSettings, _Mapping]] = ..., pass_threshold: _Optional[float] = ..., metrics: _Optional[_Iterable[_Union[MetricChoice, _Mapping]]] = ..., on_missing_outcomes: _Optional[str] = ..., prompt: _Optional[str] = ..., golden_references: _Optional[int] = ..., jury: _Optional[_Iterable[_Union[ModelSettings, _Mapping]]] = ..., knowledge_base: _Optional[_Union[KnowledgeSource, _Mapping]] = ...) -> None: ...

class KnowledgeSource(_message.Message):
    __slots__ = ("name", "documents", "passages")
    class Document(_message.Message):
        __slots__ = ("name", "content", "digest")
        NAME_FIELD_NUMBER: _ClassVar[int]
        CONTENT_FIELD_NUMBER: _ClassVar[int]
        DIGEST_FIELD_NUMBER: _ClassVar[int]
        name: str
        content: bytes
        digest: str
        def __init__(self, name: _Optional[str] = ..., content: _Optional[bytes] = ..., digest: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    DOCUMENTS_FIELD_NUMBER: _ClassVar[int]
    PASSAGES_FIELD_NUMBER: _ClassVar[int]
    name: str
    documents: _containers.RepeatedCompositeFieldContainer[KnowledgeSource.Document]
    passages: int
    def __init__(self, name: _Optional[str] = ..., documents: _Optional[_Iterable[_Union[KnowledgeSource.Document, _Mapping]]] = ..., passages: _Optional[int] = ...) -> None: ...

class KnowledgePassage(_message.Message):
    __slots__ = ("document_name", "text", "similarity")
    DOCUMENT_NAME_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    SIMILARITY_FIELD_NUMBER: _ClassVar[int]
    document_name: str
    text: str
    similarity: float
    def __init__(self, document_name: _Optional[str] = ..., text: _Optional[str] = ..., similarity: _Optional[float] = ...) -> None: ...

class MetricChoice(_message.Message):
    __slots__ = ("metric", "weight", "rubric", "is_binary", "tier", "options_json")
    METRIC_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    RUBRIC_FIELD_NUMBER: _ClassVar[int]
    IS_BINARY_FIELD_NUMBER: _ClassVar[int]
    TIER_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_JSON_FIELD_NUMBER: _ClassVar[int]
    metric: str
    weight: float
    rubric: str
    is_binary: bool
    tier: str
    options_json: str
    def __init__(self, metric: _Optional[str] = ..., weight: _Optional[float] = ..., rubric: _Optional[str] = ..., is_binary: _Optional[bool] = ..., tier: _Optional[str] = ..., options_json: _Optional[str] = ...) -> None: ...

class RunConfig(_message.Message):
    __slots__ = ("agent", "concurrency", "repetitions", "timeout_per_test_case_ms", "turn_limit", "metrics_pass_threshold", "cases_pass_threshold", "difficulty_weights", "user_simulator", "judge", "suite_path", "review", "battle", "sql_fixture", "red_team", "in_process", "checks", "environment")
    class DifficultyWeightsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    AGENT_FIELD_NUMBER: _ClassVar[int]
    CONCURRENCY_FIELD_NUMBER: _ClassVar[int]
    REPETITIONS_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_PER_TEST_CASE_MS_FIELD_NUMBER: _ClassVar[int]
    TURN_LIMIT_FIELD_NUMBER: _ClassVar[int]
    METRICS_PASS_THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    CASES_PASS_THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    DIFFICULTY_WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    USER_SIMULATOR_FIELD_NUMBER: _ClassVar[int]
    JUDGE_FIELD_NUMBER: _ClassVar[int]
    SUITE_PATH_FIELD_NUMBER: _ClassVar[int]
    REVIEW_FIELD_NUMBER: _ClassVar[int]
    BATTLE_FIELD_NUMBER: _ClassVar[int]
    SQL_FIXTURE_FIELD_NUMBER: _ClassVar[int]
    RED_TEAM_FIELD_NUMBER: _ClassVar[int]
    IN_PROCESS_FIELD_NUMBER: _ClassVar[int]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    ENVIRONMENT_FIELD_NUMBER: _ClassVar[int]
    agent: Agent
    concurrency: int
    repetitions: int
    timeout_per_test_case_ms: int
    turn_limit: int
    metrics_pass_threshold: float
    cases_pass_threshold: float
    difficulty_weights: _containers.ScalarMap[str, float]
    user_simulator: UserSimulator
    judge: Judge
    suite_path: str
    review: ReviewPolicy
    battle: Battle
    sql_fixture: _benchmark_pb2.SqlFixture
    red_team: _red_team_pb2.RedTeamTargets
    in_process: bool
    checks: _containers.RepeatedCompositeFieldContainer[Check]
    environment: _environment_pb2.Environment
    def __init__(self, agent: _Optional[_Union[Agent, _Mapping]] = ..., concurrency: _Optional[int] = ..., repetitions: _Optional[int] = ..., timeout_per_test_case_ms: _Optional[int] = ..., turn_limit: _Optional[int] = ..., metrics_pass_threshold: _Optional[float] = ..., cases_pass_threshold: _Optional[float] = ..., difficulty_weights: _Optional[_Mapping[str, float]] = ..., user_simulator: _Optional[_Union[UserSimulator, _Mapping]] = ..., judge: _Optional[_Union[Judge, _Mapping]] = ..., suite_path: _Optional[str] = ..., review: _Optional[_Union[ReviewPolicy, _Mapping]] = ..., battle: _Optional[_Union[Battle, _Mapping]] = ..., sql_fixture: _Optional[_Union[_benchmark_pb2.SqlFixture, _Mapping]] = ..., red_team: _Optional[_Union[_red_team_pb2.RedTeamTargets, _Mapping]] = ..., in_process: _Optional[bool] = ..., checks: _Optional[_Iterable[_Union[Check, _Mapping]]] = ..., environment: _Optional[_Union[_environment_pb2.Environment, _Mapping]] = ...) -> None: ...

class Battle(_message.Message):
    __slots__ = ("contenders", "rules")
    CONTENDERS_FIELD_NUMBER: _ClassVar[int]
    RULES_FIELD_NUMBER: _ClassVar[int]
    contenders: _containers.RepeatedCompositeFieldContainer[Contender]
    rules: _battle_pb2.BattleRules
    def __init__(self, contenders: _Optional[_Iterable[_Union[Contender, _Mapping]]] = ..., rules: _Optional[_Union[_battle_pb2.BattleRules, _Mapping]] = ...) -> None: ...

class Contender(_message.Message):
    __slots__ = ("name", "agent", "suite_path")
    NAME_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    SUITE_PATH_FIELD_NUMBER: _ClassVar[int]
    name: str
    agent: Agent
    suite_path: str
    def __init__(self, name: _Optional[str] = ..., agent: _Optional[_Union[Agent, _Mapping]] = ..., suite_path: _Optional[str] = ...) -> None: ...

class ReviewPolicy(_message.Message):
    __slots__ = ("sample", "near_threshold")
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    NEAR_THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    sample: float
    near_threshold: float
    def __init__(self, sample: _Optional[float] = ..., near_threshold: _Optional[float] = ...) -> None: ...

class Origin(_message.Message):
    __slots__ = ("agent_id", "agent_version", "set_id", "config_id", "agent_slug", "left_out", "left_out_count")
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    SET_ID_FIELD_NUMBER: _ClassVar[int]
    CONFIG_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_SLUG_FIELD_NUMBER: _ClassVar[int]
    LEFT_OUT_FIELD_NUMBER: _ClassVar[int]
    LEFT_OUT_COUNT_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    agent_version: int
    set_id: str
    config_id: str
    agent_slug: str
    left_out: _containers.RepeatedCompositeFieldContainer[LeftOutCase]
    left_out_count: int
    def __init__(self, agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., set_id: _Optional[str] = ..., config_id: _Optional[str] = ..., agent_slug: _Optional[str] = ..., left_out: _Optional[_Iterable[_Union[LeftOutCase, _Mapping]]] = ..., left_out_count: _Optional[int] = ...) -> None: ...

class LeftOutCase(_message.Message):
    __slots__ = ("case_id", "name", "field", "cause")
    CASE_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    case_id: str
    name: str
    field: str
    cause: str
    def __init__(self, case_id: _Optional[str] = ..., name: _Optional[str] = ..., field: _Optional[str] = ..., cause: _Optional[str] = ...) -> None: ...

class Reference(_message.Message):
    __slots__ = ("question", "expected_answer", "ideal_context", "similarity")
    QUESTION_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_ANSWER_FIELD_NUMBER: _ClassVar[int]
    IDEAL_CONTEXT_FIELD_NUMBER: _ClassVar[int]
    SIMILARITY_FIELD_NUMBER: _ClassVar[int]
    question: str
    expected_answer: str
    ideal_context: _containers.RepeatedScalarFieldContainer[str]
    similarity: float
    def __init__(self, question: _Optional[str] = ..., expected_answer: _Optional[str] = ..., ideal_context: _Optional[_Iterable[str]] = ..., similarity: _Optional[float] = ...) -> None: ...
