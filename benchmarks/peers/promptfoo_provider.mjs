// promptfoo at its leanest: one provider makes a conversation's calls by `fetch`, past promptfoo's own client.
// Its own simulated user runs on its makers' hosted service, and cannot be given a model.

const OTHER_SIDE = { user: "assistant", assistant: "user" };

async function ask(model, system, messages) {
  const response = await fetch(`${process.env.OPENAI_BASE_URL}/chat/completions`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ model, messages: [{ role: "system", content: system }, ...messages] }),
  });
  if (!response.ok) throw new Error(`The model ${model} answered ${response.status}`);
  return (await response.json()).choices[0].message.content;
}

export default class Conversation {
  constructor({ config }) {
    this.turns = config.turns;
  }

  id() {
    return "conversation";
  }

  async callApi(prompt, { vars }) {
    const messages = [{ role: "user", content: vars.opening }];
    for (let turn = 0; turn < this.turns; turn++) {
      if (turn) {
        const flipped = messages.map(({ role, content }) => ({ role: OTHER_SIDE[role], content }));
        messages.push({ role: "user", content: await ask("user", vars.persona, flipped) });
      }
      messages.push({ role: "assistant", content: await ask("agent", prompt, messages) });
    }
    return { output: messages.map(({ role, content }) => `${role}: ${content}`).join("\n") };
  }
}
