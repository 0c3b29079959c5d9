// Gives axe-core's serious findings. Contrast is by far its dearest rule, so each look of text (its colour,
// its size and all that lies behind it) is measured until it has passed once.

async function findings(context, options) {
  const results = await axe.run(context, { preload: false, ...options });
  const faults = results.violations
    .filter((it) => ["serious", "critical"].includes(it.impact))
    .flatMap((it) => it.nodes.map((node) => `${it.id}: ${node.html.slice(0, 200)} ${node.failureSummary}`));
  return { faults, passes: results.passes };
}

function lookOf(element) {
  const { color, fontSize, fontWeight } = getComputedStyle(element);
  const layers = [color, parseFloat(fontSize) < 18 ? "small" : fontSize + fontWeight];
  for (let it = element; it; it = it.parentElement) {
    const { backgroundColor, opacity } = getComputedStyle(it);
    if (backgroundColor !== "rgba(0, 0, 0, 0)" || opacity !== "1") layers.push(backgroundColor, opacity);
  }
  return layers.join();
}

const hasText = (element) =>
  element.matches("input:not([type=checkbox], [type=radio]), select, textarea") ||
  [...element.childNodes].some((it) => it.nodeType === Node.TEXT_NODE && it.data.trim());

async function contrast(passedLooks) {
  const include = [...(document.querySelector("dialog:modal") ?? document.body).querySelectorAll("*")].filter(
    (it) =>
      it instanceof HTMLElement &&
      hasText(it) &&
      it.checkVisibility() &&
      !it.closest(":disabled") &&
      !passedLooks.includes(lookOf(it)),
  );
  if (!include.length) return [[], []];
  const options = { runOnly: ["color-contrast"], elementRef: true, selectors: false };
  const { faults, passes } = await findings({ include }, options);
  return [faults, passes.flatMap((it) => it.nodes.map((node) => lookOf(node.element)))];
}

// Only colours differ in the dark, so only they are checked again.
window.checkAccessibility = async (passedLooks) => {
  const rules = { "color-contrast": { enabled: false } };
  const { faults } = await findings(document, { resultTypes: ["violations"], rules });
  const passed = [];
  const { style } = document.documentElement;
  const before = style.colorScheme;
  for (const scheme of ["dark", "light"]) {
    style.colorScheme = scheme;
    const [found, looks] = await contrast(passedLooks);
    faults.push(...found);
    passed.push(...looks);
  }
  style.colorScheme = before;
  return [faults, passed];
};
