// Shows the view that the address names, or why it cannot.

import { Refusal, hasToken, keepToken } from "./api.js";
import { el, present, sentence } from "./dom.js";
import { fleetView } from "./fleet.js";
import { pointView } from "./point.js";

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let shown = new AbortController();

function tokenForm() {
  const input = el("input", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*", autocomplete: "off" });
  const form = el(
    "form",
    "card notice",
    el("h1", {}, "This server needs its token"),
    el("p", "muted", "It is kept until you close this tab."),
    hasToken() && el("p", { className: "alarm", role: "alert" }, "The token was not accepted."),
    el("label", "field", "Token", input),
    el("button", "primary", "Continue"),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    keepToken(input.value.trim());
    void show();
  };
  queueMicrotask(() => input.focus());
  return form;
}

/** @param {unknown} error */
function failure(error) {
  document.title = "meterflow";
  if (!(error instanceof Refusal)) console.error(error);
  const status = error instanceof Refusal ? error.status : 0;
  if (status === 401) return tokenForm();
  return el(
    "section",
    { className: "card notice", role: "alert" },
    el("h1", {}, status === 404 ? "Not found" : "This cannot be shown"),
    el("p", {}, `${sentence(error instanceof Error ? error.message : String(error))}.`),
    el("div", "controls", el("button", { onclick: show }, "Try again"), el("a", { href: "#/" }, "Back to the fleet")),
  );
}

/** @param {AbortSignal} signal fires when the view is left */
function view(signal) {
  const [, path, search] = /^#?([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  const query = new URLSearchParams(search);
  if (path === "" || path === "/") return fleetView(query, signal, show);
  if (!path.startsWith("/points/")) throw new Refusal(404, "there is no such page");
  return pointView(decoded(path.slice("/points/".length)), query, signal);
}

/** A name that was typed into the address may have a bare `%`. @param {string} name */
function decoded(name) {
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

async function show() {
  shown.abort();
  const { signal } = (shown = new AbortController());
  const [title, focused] = [main.querySelector("h1")?.textContent, document.activeElement?.id];
  main.ariaBusy = "true";
  let children;
  try {
    children = await view(signal);
  } catch (error) {
    children = signal.aborted ? [] : [failure(error)];
  }
  if (signal.aborted) return;
  main.replaceChildren(...present(children));
  main.ariaBusy = "false";
  if (main.querySelector("h1")?.textContent !== title) scrollTo(0, 0);
  else if (focused) document.getElementById(focused)?.focus();
}

// Paper cannot be unfolded.
addEventListener("beforeprint", () => {
  const folded = [...main.querySelectorAll("details")].filter((details) => !details.open);
  folded.forEach((details) => (details.open = true));
  addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)), { once: true });
});
addEventListener("hashchange", show);
void show();
