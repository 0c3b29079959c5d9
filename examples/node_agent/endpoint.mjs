// The agent as an endpoint, for a server: each request brings its conversation's address.
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { answer } from "./agent.mjs";

const server = createServer(async (request, response) => {
  response.setHeader("Content-Type", "application/json");
  try {
    const { messages, metadata } = await json(request);
    const content = await answer(messages, metadata.mcp_url);
    response.end(JSON.stringify({ messages: [{ role: "assistant", content }] }));
  } catch (error) {
    response.writeHead(500).end(JSON.stringify({ error: error.message }));
  }
});
server.listen(process.env.PORT ?? 0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
