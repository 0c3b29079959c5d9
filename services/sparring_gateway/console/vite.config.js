import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

/** CONSOLE_SCREENS=runs,trends builds only those folders of src/screens. */
const chosenScreens = (names) => ({
  name: "chosen-screens",
  enforce: "pre",
  transform: (code, id) =>
    names && id.endsWith("shell/screens.ts") ? code.replace("screens/*/", `screens/{${names},}/`) : null,
});

export default defineConfig({
  plugins: [chosenScreens(process.env.CONSOLE_SCREENS)],
  resolve: { alias: { "@": fileURLToPath(new URL("src", import.meta.url)) } },
  build: {
    outDir: process.env.SPARRING_CONSOLE_FOLDER || "../edge/web/static",
    emptyOutDir: true,
    // The Content-Security-Policy allows no data: URL.
    assetsInlineLimit: 0,
    // The first with light-dark().
    target: ["chrome123", "firefox120", "safari17.5"],
    modulePreload: { polyfill: false },
    license: { fileName: "licenses.md" },
    reportCompressedSize: false,
    chunkSizeWarningLimit: 800,
    rolldownOptions: {
      // "use client" is for server rendering, of which there is none.
      checks: { moduleLevelDirective: false },
      output: {
        // Libraries change seldom, so they stay in browsers' caches and out of most commits.
        codeSplitting: {
          groups: [{ name: "libraries", test: /node_modules\/(?!lucide)/, tags: ["$initial"] }],
        },
      },
    },
  },
});
