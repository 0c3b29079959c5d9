"""The program of a JavaScript child: a line of JSON comes in, and a line of JSON goes out.

It imports nothing of ours, and ends when its input does. An alarm ends it when a script takes too long, which
holds inside a regular expression too, and after its parent was killed.
"""

import json
import signal
import sys
from importlib import import_module
from typing import Any

# On one line with the script's first, so that line numbers are the script's own.
_BEFORE = "(async function () { __sandbox.read = (name) => eval(name); "
_AFTER = "\n})()"
_COMPILED = "compiled"
_SURROUNDINGS = """
(function (inputs, outputs, longest) {
  const stringify = JSON.stringify;
  let printed = "", failure = "Error: the script waits for something that never happens", overflowed = false;
  let returned;
  const text = (value) =>
    typeof value === "object" && !(value instanceof Error) ? stringify(value) : String(value);
  const write = (more) => {
    if (printed.length + more.length > longest) { overflowed = true; throw new Error("too much output"); }
    printed += more;
  };
  const log = (...values) => write(values.map(text).join(" ") + "\\n");
  const absent = (name) => function refuse() {
    const error = new Error(name + " is not available; {outside}");
    Error.captureStackTrace(error, refuse);
    throw error;
  };
  const ignore = () => {};
  Object.assign(globalThis, {
    console: { log, info: log, debug: log, warn: ignore, error: ignore },
    print: log,
    process: { stdout: { write: (value) => write(String(value)) }, stderr: { write: ignore }, env: {} },
    require: absent("require"),
    fetch: absent("fetch"),
  }, inputs);
  globalThis.__sandbox = {
    follow: (script) => script.then(
      (value) => { failure = null; returned = value; },
      (error) => { failure = error instanceof Error ? error + "\\n" + error.stack : text(error); },
    ),
    answer() {
      if (overflowed) return stringify({ error: "too much output" });
      if (failure !== null) return stringify({ error: failure.slice(0, 10000) });
      const variables = {};
      for (const name of outputs) { try { variables[name] = this.read(name); } catch {} }
      if (returned !== undefined && outputs.includes("result")) variables.result = returned;
      if (stringify(variables).length > longest) return stringify({ error: "too much output" });
      return stringify({ printed, variables });
    },
  };
})
"""


def answer(engine: Any, request: dict[str, Any]) -> str:
    context = engine.Context()
    context.set_memory_limit(request["memory"])
    script = _BEFORE + request["source"].replace("\0", "\\0") + _AFTER
    try:
        if request.get("only_compile"):
            context.eval(f'throw "{_COMPILED}"; {script}')
        given = (context.parse_json(json.dumps(request[part])) for part in ("inputs", "outputs"))
        context.eval(_SURROUNDINGS)(*given, request["longest"])
        context.eval(f"__sandbox.follow({script}); undefined")
        while context.execute_pending_job():
            pass
        return json.dumps(json.loads(context.eval("__sandbox.answer()")))
    except Exception as error:
        was_compiled = request.get("only_compile") and str(error).partition("\n")[0] == _COMPILED
        return json.dumps({} if was_compiled else {"error": str(error)[:10000]})


def serve() -> None:
    sys.path.append(sys.argv[1])
    engine = import_module("_quickjs")
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    for line in sys.stdin.buffer:
        request = json.loads(line)
        signal.setitimer(signal.ITIMER_REAL, request["seconds"])
        answered = answer(engine, request)
        signal.setitimer(signal.ITIMER_REAL, 0)
        print(answered, flush=True)


if __name__ == "__main__":
    serve()
