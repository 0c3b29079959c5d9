// One process serves one conversation, so plain variables are its memory.
const lines = require("node:readline").createInterface({ input: process.stdin });
let order;

function answer(text) {
  order = text.match(/[A-Z]-\d+/)?.[0] ?? order;
  const tool = /refund/i.test(text) ? "refund" : /where/i.test(text) ? "find_order" : undefined;
  if (!tool || !order) {
    // An empty list says that no tool was called, which bare text cannot.
    return { role: "assistant", content: "How can I help with your order?", tool_calls: [] };
  }
  const result = tool === "refund" ? "refunded" : "on its way";
  return [
    { role: "assistant", tool_calls: [{ id: tool, name: tool, arguments: { order } }] },
    { role: "tool", tool_call_id: tool, content: result },
    { role: "assistant", content: `Order ${order} is ${result}.` },
  ];
}

// Only replies go to stdout. Use console.error for logs.
lines.on("line", (line) => console.log(JSON.stringify(answer(JSON.parse(line).content))));
