/** Generates the client from proto/, with one module that exports all of it. */

import { execFileSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";

execFileSync("buf", ["generate", "--clean"], { stdio: "inherit" });
const modules = readdirSync("src/gen/sparring/v1").sort();
const exports = modules.map((file) => `export * from "./sparring/v1/${file.replace(/\.ts$/, "")}";\n`);
writeFileSync("src/gen/index.ts", exports.join(""));
