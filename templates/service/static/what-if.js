// Sends the changed PFDs to the service and shows its answer. Nothing is calculated here.

const TAKEN_OUT = "1";
const shelf = `what-if ${location.pathname} ${document.title}`;
const values = new Map(JSON.parse(sessionStorage.getItem(shelf) ?? "[]"));
const levers = () => [...document.querySelectorAll("tr[data-layer]")];
const outcome = () => document.getElementById("outcome");
let asking = false;
let outdated = false;

function show(row, typing) {
  const value = values.get(row.dataset.layer) ?? "";
  const option = row.querySelector("select");
  row.classList.toggle("set", value !== "");
  row.querySelector("[type=checkbox]").checked = value === TAKEN_OUT;
  if (!typing) row.querySelector("[type=text]").value = value;
  if (option && option.value !== value) {
    option.value = [...option.options].some((choice) => choice.value === value) ? value : "";
  }
}

async function answer() {
  const form = new FormData();
  for (const [layer, value] of values) form.append("change", JSON.stringify([layer, value]));
  try {
    const address = `${location.pathname}?lang=${document.documentElement.lang}`;
    const response = await fetch(address, { method: "POST", body: form });
    if (response.ok) return response.text();
    return complaint((await response.json()).errors.map((error) => error.message).join("\n"));
  } catch {
    return complaint(document.getElementById("lost").textContent.trim());
  }
}

function complaint(text) {
  const line = Object.assign(document.createElement("p"), { className: "card bad complaint" });
  line.textContent = text;
  return line.outerHTML;
}

// One question at a time; an answer to values that have changed since is not shown.
async function ask() {
  sessionStorage.setItem(shelf, JSON.stringify([...values]));
  if (!outcome()) return;
  outcome().ariaBusy = "true";
  outdated = true;
  if (asking) return;
  asking = true;
  let markup;
  while (outdated) {
    outdated = false;
    markup = await answer();
  }
  asking = false;
  if (outcome()) Object.assign(outcome(), { innerHTML: markup, ariaBusy: "false" });
}

function restore() {
  for (const row of levers()) show(row, false);
  if (values.size) ask();
}

let typingTimer;
document.addEventListener("input", ({ target }) => {
  const row = target.closest("tr[data-layer]");
  if (!row) return;
  const typing = target.type === "text";
  const ticked = target.checked ? TAKEN_OUT : "";
  const value = target.type === "checkbox" ? ticked : target.value.trim();
  if (value) values.set(row.dataset.layer, value);
  else values.delete(row.dataset.layer);
  show(row, typing);
  outcome().ariaBusy = "true";
  clearTimeout(typingTimer);
  typingTimer = setTimeout(ask, typing ? 150 : 0);
});

document.addEventListener("click", ({ target }) => {
  if (target.id !== "reset") return;
  values.clear();
  restore();
  ask();
});

// What was entered before this script arrived.
for (const row of levers()) {
  const ticked = row.querySelector("[type=checkbox]").checked && TAKEN_OUT;
  const value = ticked || row.querySelector("[type=text]").value || row.querySelector("select")?.value;
  if (value) values.set(row.dataset.layer, value);
}

document.addEventListener("refreshed", restore);
restore();
