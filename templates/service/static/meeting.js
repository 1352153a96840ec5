// Sends the meeting's forms to the service and shows its answers. Nothing is calculated here.

import { dropDraft, restoreDrafts } from "./drafts.js";
import { sendIfChanged } from "./follow.js";
import { alone, home, inLanguage, refresh, show } from "./study.js";

const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const main = () => document.querySelector("main");
const cellsOf = (element) => JSON.parse(element.dataset.cells ?? "[]");
let selected = null; // the cell's address, and its index among the elements that show that cell

const placesOf = (address) => all("#view [data-cell]").filter((each) => each.dataset.cell === address);
const selectedElement = () => selected && placesOf(selected.address)[selected.place];

function decorate() {
  const changed = new Set(all("[data-changed]").map((step) => step.dataset.changed));
  for (const element of all("#view [data-cell]")) {
    const cells = [element.dataset.cell, ...cellsOf(element)];
    element.classList.toggle("changed", cells.some((cell) => changed.has(cell)));
    element.classList.toggle("selected", element.dataset.cell === selected?.address);
  }
  restoreDrafts();
  for (const field of all("[name=by]")) field.value ||= localStorage.getItem("name") ?? "";
  if (byId("grid")) enterGridAt(selectedElement() ?? byId("grid").querySelector("td"));
}

function complain(near, text) {
  for (const old of all(".refusal")) old.remove();
  const line = Object.assign(document.createElement("p"), { className: "complaint refusal", role: "alert" });
  line.textContent = text;
  (near?.isConnected ? near : byId("save")).append(line);
  line.scrollIntoView({ block: "nearest" });
}

// The response, or nothing once the reason for its failure stands beside the form.
async function request(path, near, body) {
  try {
    const response = await fetch(inLanguage(home() + path), body && { method: "POST", body });
    if (response.ok) return response;
    const { errors } = await response.json();
    if (response.status === 409) await refresh();
    const lines = errors.slice(0, 5).map(({ cell, message }) => (cell ? `${cell}: ${message}` : message));
    complain(near, lines.join("\n"));
  } catch {
    complain(near, byId("lost").textContent.trim());
  }
}

function post(path, fields, near) {
  fields.set("seen", byId("subject").dataset.version);
  return request(path, near, fields);
}

async function send(fields, near) {
  if (main().ariaBusy === "true") return;
  main().ariaBusy = "true";
  await alone(async () => {
    const response = await post(`/steps?${main().dataset.query}`, fields, near);
    if (!response) return;
    if (near) dropDraft(near);
    await show(await response.text());
    // The keyboard goes on from what the step did.
    (byId("effect") ?? byId("side")).focus();
  });
  main().ariaBusy = "false";
}

function sendValues(values) {
  const fields = new FormData();
  for (const [name, value] of Object.entries(values)) fields.append(name, value);
  return send(fields);
}

async function save(form) {
  await sendIfChanged(home());
  await alone(async () => {
    const response = await post("/save", new FormData(form), form);
    if (!response) return;
    const name = response.headers.get("Content-Disposition").split("UTF-8''")[1];
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: decodeURIComponent(name) }).click();
    await refresh();
    byId("saved")?.querySelector("a").focus();
  });
}

async function select(element) {
  const address = element.dataset.cell;
  const choice = (selected = { address, place: Math.max(placesOf(address).indexOf(element), 0) });
  const query = new URLSearchParams({ at: address, layer: element.dataset.layer ?? "" });
  for (const other of cellsOf(element).slice(0, 200)) query.append("other", other);
  const markup = await (await request(`/cell?${query}`))?.text();
  if (!markup || choice !== selected) return;
  byId("inspector").innerHTML = markup;
  decorate();
  byId("inspector").parentElement.scrollTop = 0;
  (byId("value") ?? byId("close")).focus();
  byId("value")?.select();
}

function backToView() {
  byId("inspector").replaceChildren();
  (selectedElement() ?? byId("view")).focus();
}

function enterGridAt(cell) {
  for (const old of all("#grid [tabindex='0']")) old.tabIndex = -1;
  if (cell?.matches("td")) cell.tabIndex = 0;
}

// Merged cells make the rows uneven, so up and down go by what stands there on the screen.
function neighbour(cell, key) {
  if (key === "ArrowLeft") return cell.previousElementSibling;
  if (key === "ArrowRight") return cell.nextElementSibling;
  const cells = all("#grid td");
  const onward = key === "ArrowDown" ? cells.slice(cells.indexOf(cell) + 1) : cells.slice(0, cells.indexOf(cell)).reverse();
  const x = cell.offsetLeft + 1;
  return onward.find((other) => other.offsetLeft <= x && x < other.offsetLeft + other.offsetWidth);
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.matches("[data-do], [data-save]")) return;
  event.preventDefault();
  if (!form.dataset.do) return save(form);
  const fields = new FormData(form, event.submitter);
  fields.set("do", form.dataset.do);
  for (const cell of all("#alike:checked", form).flatMap(cellsOf)) fields.append("cell", cell);
  if (fields.get("by")) localStorage.setItem("name", fields.get("by"));
  send(fields, form);
});

document.addEventListener("click", (event) => {
  const element = event.target.closest("[data-sif], [data-hazard], [data-question], [data-tab], [data-cell], button");
  if (!element) return;
  const { sif, hazard, question, tab, cell, step } = element.dataset;
  const path = tab ?? (question && "/columns") ?? (sif && "/sif") ?? (hazard && "/bow-tie");
  if (path) {
    event.preventDefault();
    const name = sif ?? hazard;
    const href = home() + path + (name ? `?${new URLSearchParams({ name })}` : "");
    const link = document.body.appendChild(Object.assign(document.createElement("a"), { href }));
    link.click(); // as a link, so that it does not count as leaving
  } else if (cell) {
    event.preventDefault();
    select(element);
  } else if (step) sendValues({ do: "discard", step });
  else if (element.id === "undo") sendValues({ do: "undo" });
  else if (element.id === "reset") sendValues({ do: "clear" });
  else if (element.id === "close") backToView();
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const typing = target.matches("input[type=text], input[type=search], textarea");
  if ((event.ctrlKey || event.metaKey) && event.code === "KeyZ" && !event.shiftKey && !typing) {
    byId("undo")?.click();
  } else if (key === "Escape" && target.closest("#side")) {
    backToView();
  } else if ((key === "Enter" || key === " ") && target.matches(":is([data-cell], [data-question]):not(button)")) {
    target.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true }));
  } else if (key.startsWith("Arrow") && target.matches("#grid td")) {
    const next = neighbour(target, key);
    if (next?.matches("td")) [enterGridAt(next), next.focus()];
  } else return;
  event.preventDefault();
});

document.addEventListener("refreshed", decorate);
decorate();
