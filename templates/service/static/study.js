// Keeps a study's page up to date: progress while it is analysed, and each new result.

import { askAgain, sendIfChanged } from "./follow.js";
import { placeIn, returnTo } from "./place.js";

const byId = (id) => document.getElementById(id);
const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

const settings = () => byId("subject").dataset;
const PAUSES = { busy: 150, live: 500, idle: 5000 };

export const home = () => settings().home;

export function inLanguage(address) {
  const url = new URL(address, location.href);
  url.searchParams.set("lang", document.documentElement.lang);
  return url;
}

// Whatever redraws the page takes its turn, so that no older answer replaces a newer one.
let turn = Promise.resolve();
export const alone = (work) => (turn = turn.then(work, work));

async function get(address) {
  const response = await fetch(address, { signal: AbortSignal.timeout(200000) });
  if (!response.ok) throw new Error(response.statusText);
  return response;
}

// The new report loads behind the old one, which it replaces once it is scrolled to the place.
async function swapReport(old, address) {
  const frame = old.cloneNode();
  frame.className = "loading";
  const page = old.contentWindow.location.pathname.split("/").pop();
  frame.src = page.endsWith(".html") ? new URL(page, address) : address;
  await new Promise((loaded) => {
    frame.addEventListener("load", loaded, { once: true });
    old.after(frame);
  });
  returnTo(placeIn(old.contentWindow), frame.contentWindow);
  old.remove();
  frame.className = "";
}

function swapMain(main) {
  const panes = () => [...document.querySelectorAll(".pane:not(#side *), .cells")];
  const offsets = panes().map((pane) => [pane.scrollLeft, pane.scrollTop]);
  document.querySelector("main").replaceWith(main);
  document.dispatchEvent(new Event("refreshed"));
  panes().forEach((pane, index) => pane.scrollTo(...(offsets[index] ?? [0, 0])));
}

export async function refresh() {
  await show(await (await get(location.href)).text());
}

export async function show(text) {
  const fresh = new DOMParser().parseFromString(text, "text/html");
  const [old, frame] = [document, fresh].map((page) => page.querySelector(".report iframe"));
  if (old && frame) {
    await swapReport(old, new URL(frame.getAttribute("src"), location.href));
  } else {
    swapMain(fresh.querySelector("main"));
  }
  for (const id of ["subject", "tools", "notices"]) byId(id).replaceWith(fresh.getElementById(id));
  document.documentElement.lang = fresh.documentElement.lang;
  document.querySelector(".languages").replaceWith(fresh.querySelector(".languages"));
}

function showProgress(state) {
  if (byId("updating")) byId("updating").hidden = !state.stage;
  if (!byId("progress") || !state.stage) return;
  byId("progress").value = state.step;
  byId("stage").textContent = state.stage;
}

// Asking also tells the service that the study is still open, so that it keeps it.
async function follow() {
  let busy = "busy" in settings();
  for (let misses = 0; ; ) {
    await pause(PAUSES[busy ? "busy" : "live" in settings() ? "live" : "idle"]);
    misses = (await sendIfChanged(home(), true)) ? 0 : misses + 1;
    try {
      await alone(async () => {
        const state = await (await get(inLanguage(`${home()}/state`))).json();
        if (state.version !== settings().version) await refresh();
        showProgress(state);
        busy = Boolean(state.stage);
      });
      byId("lost").hidden = true;
      byId("unfollowed").hidden = misses < 6; // Excel takes the file away for a moment as it saves
    } catch {
      byId("lost").hidden = false;
      await pause(1500);
    }
  }
}

// The service keeps unsaved changes while one moves between its pages, so only leaving it warns.
let staying = 0;
addEventListener("beforeunload", (event) => {
  if ("unsaved" in settings() && Date.now() - staying > 1000) event.preventDefault();
});
document.addEventListener("submit", (event) => event.target.matches("[data-do], [data-save]") || (staying = Date.now()));
document.addEventListener("click", (event) => {
  const question = event.target.closest("[data-ask]")?.dataset.ask;
  if (question && !confirm(question)) return event.preventDefault();
  if (event.target.closest("a")?.origin === location.origin) staying = Date.now();
  if (event.target.id === "allow") askAgain(home());
});
addEventListener("pageshow", (event) => event.persisted && alone(refresh));

// The browser's own Print would give only the part of the report that is on the screen.
function printReport(event) {
  const frame = document.querySelector("iframe");
  if (!frame) return;
  event.preventDefault();
  frame.contentWindow.print();
}

document.addEventListener("click", (event) => event.target.id === "print" && printReport(event));
document.addEventListener("keydown", (event) => {
  if ((event.ctrlKey || event.metaKey) && event.code === "KeyP") printReport(event);
});

follow();
