"use strict";
// The page is whole without this. It adds the filters, repeats files, and opens what a link points into.

const filters = document.getElementById("filters");
if (filters) {
  const [search, status, output] = filters.children;
  const rows = [...filters.nextElementSibling.querySelectorAll("[data-status]")];
  let texts;
  filters.addEventListener("input", () => {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length) texts ??= rows.map((row) => row.textContent.toLowerCase());
    rows.forEach((row, index) => {
      const hasStatus = !status.value || row.dataset.status === status.value;
      row.hidden = !(hasStatus && words.every((word) => texts[index].includes(word)));
    });
    output.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
  });
  filters.hidden = false;
}

// A file that several turns have is held once.
for (const copy of document.querySelectorAll("[data-file]:not([src], [href])")) {
  const key = copy.tagName === "IMG" ? "src" : "href";
  const held = document.querySelector(`[data-file="${copy.dataset.file}"][${key}]`);
  if (held) copy[key] = held[key];
}

function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  const row = target?.closest("details");
  if (!row) return;
  row.hidden = false;
  row.open = true;
  target.scrollIntoView();
}

// Also on a click, since following the same link twice changes no hash.
addEventListener("click", (event) => reveal(event.target.closest("a")?.hash ?? ""));
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
