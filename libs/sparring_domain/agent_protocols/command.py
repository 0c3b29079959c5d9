"""Talks to an agent that is a program: one process for each conversation, a line in and a line out."""

import asyncio
import os
import signal
import subprocess
import sys
from collections import deque
from contextlib import suppress
from typing import Any

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case
from sparring_domain.agent_protocols.kinds import CommandAgent
from sparring_domain.agent_protocols.rounds import refuse_to_join_midway
from sparring_domain.agents.moves import Say
from sparring_domain.agents.setup import metadata_with_setup
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.whole_round import WholeRoundAgent, read_returned
from sparring_domain.environments.addresses.handing_over import as_variables
from sparring_providers.models.attempt_errors import brief
from sparring_providers.models.errors import CallFailed, setup_error
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.transport import REPLY_LIMIT
from sparring_runtime.telemetry.gen_ai import agent_span
from sparring_runtime.telemetry.spans import current_traceparent
from sparring_runtime.text import dump_json, load_json, pack, unpack

_EXIT_SECONDS = 2
_LOG_LINES_KEPT = 20
_LONGEST_KEPT_LINE = 300
_MOST_LOG_BYTES = 2**20
_ONE_LINE = "write one line for each message, logs to stderr, and text with line breaks as a JSON string"
_LATE_OUTPUT = (
    f"the agent's command wrote more lines than it got messages, so replies may be out of step; {_ONE_LINE}"
)
# Its input ends with this process, also after a SIGKILL, when none of our own code runs.
_WATCHDOG = 'read _; kill -s KILL -- "-$0"'


class CommandConversation(WholeRoundAgent):
    def __init__(
        self,
        options: CommandAgent,
        secrets: Secrets,
        ref: ConversationRef,
        case: Case,
        transcript: Transcript,
    ) -> None:
        super().__init__(self._respond)
        self._options = options
        self._secrets = secrets
        self._metadata = metadata_with_setup(ref, case)
        self._transcript = transcript
        self._process: _Process | None = None

    async def _respond(self, transcript: Transcript, stopwatch: Stopwatch) -> Say:
        if self._process is None:
            refuse_to_join_midway(transcript)
        # An agent that opens the conversation is sent nothing.
        message = dump_json(transcript.messages[-1]) if transcript.messages else None
        try:
            with agent_span(is_remote=False):
                if self._process is None:
                    self._process = _Process(self._secrets)
                    await self._process.start(self._options, self._environment(transcript.addresses))
                line = await stopwatch.time(self._process.exchange(message))
        except BaseException:
            # Its next line would answer this message.
            if self._process:
                self._process.kill()
            self._process = None
            raise
        return await read_returned(_value_of(line), transcript, stopwatch.last_ms)

    def _environment(self, addresses: dict[str, str]) -> dict[str, str]:
        ours = {
            "SPARRING_CONVERSATION_ID": self._metadata["conversation_id"],
            "SPARRING_METADATA": dump_json(self._metadata).decode(),
            **as_variables(addresses),
            "TRACEPARENT": current_traceparent(),
            # Or a Python program's reply would wait in its buffer.
            "PYTHONUNBUFFERED": "1",
        }
        return os.environ | {name: value for name, value in ours.items() if value}

    async def close(self) -> None:
        if process := self._process:
            self._process = None
            await process.finish()
            if process.output.strip():
                self._transcript.warn(_LATE_OUTPUT)


def _value_of(line: str) -> Any:
    """Text such as `42` or `[1] See` stays text."""
    with suppress(ValueError, RecursionError):
        value = load_json(line)
        has_objects = isinstance(value, list) and any(isinstance(it, dict) for it in value)
        if isinstance(value, str | dict) or has_objects:
            return value
    return pack(line)


class _Process(asyncio.SubprocessProtocol):
    """The program, and all that it starts in its process group."""

    def __init__(self, secrets: Secrets) -> None:
        self.output = bytearray()
        self._secrets = secrets
        self._transport: Any = None
        self._watchdog: subprocess.Popen[bytes] | None = None
        self._changed = asyncio.Event()
        self._open_pipes = {1, 2}
        self._exited = asyncio.Event()
        self._has_line = False
        self._unfinished_log = b""
        self._logged_bytes = 0
        self._last_logs = deque[str](maxlen=_LOG_LINES_KEPT)

    async def start(self, options: CommandAgent, environment: dict[str, str]) -> None:
        try:
            self._transport, _ = await asyncio.get_running_loop().subprocess_exec(
                lambda: self,
                *map(unpack, options.command),
                cwd=unpack(options.cwd),
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                # Ctrl-C is for us: calls in flight are still to be recorded.
                start_new_session=True,
            )
            self._watchdog = subprocess.Popen(
                ["/bin/sh", "-c", _WATCHDOG, str(self._transport.get_pid())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            message = f'the agent\'s command "{options.command[0]}" cannot be started: {cause}'
            raise setup_error(message) from None

    async def exchange(self, message: bytes | None) -> str:
        if message is not None:
            self._refuse_more_output()
        stdin = self._transport.get_pipe_transport(0)
        if message is not None and stdin and not stdin.is_closing():
            # Some readers also end a line at these two.
            stdin.write(
                message.replace("\u2028".encode(), rb"\u2028").replace("\u2029".encode(), rb"\u2029") + b"\n"
            )
        while not self._has_line and 1 in self._open_pipes and len(self.output) <= REPLY_LIMIT:
            await self._change()
        if len(self.output) > REPLY_LIMIT:
            raise CallFailed("the agent's command wrote a reply larger than the limit of 16 MiB")
        if not self._has_line:
            await self._wait_for_the_end()
            # A program that answers once may leave out the line's end.
            if self._transport.get_returncode() != 0 or not self.output:
                raise CallFailed(self._how_it_ended())
        line, _, self.output = self.output.partition(b"\n")
        self._refuse_more_output()
        return line.decode("utf-8-sig", errors="replace").removesuffix("\r")

    async def finish(self) -> None:
        """The end of its input asks it to exit."""
        try:
            if stdin := self._transport.get_pipe_transport(0):
                stdin.close()
            await self._wait_for_the_end()
        finally:
            self.kill()

    def kill(self) -> None:
        if self._transport:
            self._kill_group()
            self._transport.close()
        if watchdog := self._watchdog:
            with watchdog:
                watchdog.kill()

    def pipe_data_received(self, fd: int, data: bytes) -> None:
        if fd == 2:
            lines, _, self._unfinished_log = (self._unfinished_log + data).rpartition(b"\n")
            self._unfinished_log = self._unfinished_log[:_MOST_LOG_BYTES]
            self._log(lines)
        elif len(self.output) <= REPLY_LIMIT:
            self.output += data
            self._has_line |= b"\n" in data
            self._changed.set()

    def pipe_connection_lost(self, fd: int, exc: Exception | None) -> None:
        if fd == 2:
            self._log(self._unfinished_log)
        self._open_pipes.discard(fd)
        self._changed.set()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport

    def process_exited(self) -> None:
        # What it started would hold its pipes open.
        self._kill_group()
        self._exited.set()
        self._changed.set()

    def _kill_group(self) -> None:
        """Not after the exit, when the id may be another's."""
        if not self._exited.is_set():
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._transport.get_pid(), signal.SIGKILL)

    async def _change(self) -> None:
        self._changed.clear()
        await self._changed.wait()

    async def _wait_for_the_end(self) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(_EXIT_SECONDS):
                while self._open_pipes or not self._exited.is_set():
                    await self._change()

    def _refuse_more_output(self) -> None:
        if extra := self.output.strip():
            said = brief(pack(extra.partition(b"\n")[0].decode(errors="replace")), self._secrets)
            raise CallFailed(f'the agent\'s command wrote a line too many, "{said}"; {_ONE_LINE}')
        self.output.clear()
        self._has_line = False

    def _log(self, lines: bytes) -> None:
        """Whole lines only, since half of a secret would not be recognised."""
        if not lines.strip():
            return
        text = self._secrets.scrub(lines.decode(errors="replace"))
        self._last_logs += (it[:_LONGEST_KEPT_LINE] for it in text.splitlines() if it.strip())
        if self._logged_bytes < _MOST_LOG_BYTES:
            self._logged_bytes += len(lines)
            with suppress(OSError, ValueError):
                print(text, file=sys.stderr, flush=True)

    def _how_it_ended(self) -> str:
        code = self._transport.get_returncode()
        if code is None:
            how = "closed its output"
        else:
            how = f"exited with code {code}" if code >= 0 else f"was ended by signal {-code}"
        advice = "; it must go on reading lines until its input ends" if code == 0 else ""
        logs = pack("\n".join(self._last_logs))
        return f"the agent's command {how} before it answered{advice}" + (
            logs and f". Its last output:\n{logs}"
        )
