"""Someone's application: OpenAI's client, OpenTelemetry's instrumentation of it, and the OTLP exporters."""

from importlib import import_module

from openai import OpenAI
from opentelemetry.instrumentation._semconv import _OpenTelemetrySemanticConventionStability as Stability
from opentelemetry.instrumentation.openai_v2 import OpenAIInstrumentor
from opentelemetry.sdk._logs import LoggerProvider
from opentelemetry.sdk._logs.export import BatchLogRecordProcessor
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

ASKS_FOR_A_TOOL = 'Where is it?\n#call find_order {"id": 7}'


def converse(base_url, protocol):
    """Three turns, each a trace of its own. All that concerns Sparring is in the environment."""
    exporters = f"opentelemetry.exporter.otlp.proto.{protocol}"
    traces, logs = TracerProvider(), LoggerProvider()
    traces.add_span_processor(
        BatchSpanProcessor(import_module(f"{exporters}.trace_exporter").OTLPSpanExporter())
    )
    logs.add_log_record_processor(
        BatchLogRecordProcessor(import_module(f"{exporters}._log_exporter").OTLPLogExporter())
    )
    # It reads OTEL_SEMCONV_STABILITY_OPT_IN once a process.
    Stability._initialized = False
    OpenAIInstrumentor().instrument(tracer_provider=traces, logger_provider=logs, skip_dep_check=True)
    try:
        with OpenAI(base_url=base_url, api_key="test-key") as client:
            messages = [{"role": "system", "content": "Be brief."}]
            for text in ("Hello", ASKS_FOR_A_TOOL, "Thanks"):
                with traces.get_tracer("shop").start_as_current_span(
                    "turn", attributes={"session.id": "s-1"}
                ):
                    messages.append({"role": "user", "content": text})
                    _answer(client.chat.completions, messages, is_streamed=text == "Thanks")
    finally:
        OpenAIInstrumentor().uninstrument()
        traces.shutdown()
        logs.shutdown()


def _answer(completions, messages, is_streamed):
    if is_streamed:
        list(completions.create(model="agent", messages=messages, stream=True))
        return
    reply = completions.create(model="agent", messages=messages).choices[0].message
    messages.append(reply.model_dump(exclude_none=True))
    for call in reply.tool_calls or ():
        messages.append({"role": "tool", "tool_call_id": call.id, "content": "lost"})
        _answer(completions, messages, is_streamed)
