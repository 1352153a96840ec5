// Keeps a study's page up to date: progress while it is analysed, and each new result.

import { placeIn, returnTo } from "./place.js";

const byId = (id) => document.getElementById(id);
const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

async function get(address) {
  const response = await fetch(address, { signal: AbortSignal.timeout(30000) });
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
  const panes = () => [...document.querySelectorAll(".pane")];
  const offsets = panes().map((pane) => pane.scrollTop);
  document.querySelector("main").replaceWith(main);
  document.dispatchEvent(new Event("refreshed"));
  panes().forEach((pane, index) => (pane.scrollTop = offsets[index] ?? 0));
}

async function refresh() {
  const text = await (await get(location.href)).text();
  const fresh = new DOMParser().parseFromString(text, "text/html");
  const [old, frame] = [document, fresh].map((page) => page.querySelector("iframe"));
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

async function follow() {
  const settings = () => byId("subject").dataset;
  let busy = "busy" in settings();
  while (busy || "live" in settings()) {
    await pause(busy ? 150 : 500);
    try {
      const state = await (await get(`${settings().state}?lang=${document.documentElement.lang}`)).json();
      if (state.version !== settings().version) await refresh();
      showProgress(state);
      busy = Boolean(state.stage);
      byId("lost").hidden = true;
    } catch {
      byId("lost").hidden = false;
      await pause(1500);
    }
  }
}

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
