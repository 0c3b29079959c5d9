// Prints a subscription's events, with the `nats` JavaScript client.
//
//   npm ci
//   sparring subscription create dashboard > access.json
//   node subscriber.mjs access.json

import { readFileSync } from "node:fs";
import { connect, credsAuthenticator } from "nats";

const access = JSON.parse(readFileSync(process.argv[2], "utf8"));
const connection = await connect({
  servers: access.nats_url.split(","),
  authenticator: credsAuthenticator(new TextEncoder().encode(access.credentials)),
  inboxPrefix: access.inbox_prefix,
  maxReconnectAttempts: -1,
});
const consumer = await connection.jetstream().consumers.get(access.stream, access.consumer);

for await (const message of await consumer.consume()) {
  // `message.data` is the protobuf message that ce-type names. An event that comes twice has one ce-id.
  console.log(message.headers.get("ce-type"), message.headers.get("ce-id"), message.subject);
  message.ack();
}
