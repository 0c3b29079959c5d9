/** Builds the console into a temporary folder, and fails unless the committed files are the same. */

import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { build } from "vite";

const COMMITTED = "../edge/web/static";

function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  return new Map(paths.map((path) => [relative(folder, path), readFileSync(path, "base64")]));
}

const outDir = mkdtempSync(join(tmpdir(), "sparring-console-"));
try {
  await build({ logLevel: "warn", build: { outDir } });
  const [built, committed] = [filesIn(outDir), filesIn(COMMITTED)];
  const stale = [...new Set([...built.keys(), ...committed.keys()])].filter(
    (name) => built.get(name) !== committed.get(name),
  );
  if (stale.length) {
    console.error(`The console's built files are out of date: ${stale.join(", ")}.`);
    console.error("Its source has changed, or a message in proto/ that it uses.");
    console.error("Run `make console`, and commit services/sparring_gateway/edge/web/static.");
    process.exitCode = 1;
  }
} finally {
  rmSync(outDir, { recursive: true });
}
