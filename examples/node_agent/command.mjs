// The agent as a command: one process for each conversation, with its address in a variable.
import { createInterface } from "node:readline";
import { answer } from "./agent.mjs";

const history = [];
for await (const line of createInterface({ input: process.stdin })) {
  history.push(JSON.parse(line));
  history.push({ role: "assistant", content: await answer(history, process.env.SPARRING_MCP_URL) });
  console.log(JSON.stringify(history.at(-1)));
}
