// Sends a dropped or chosen workbook, and shows how far the upload has come.

import { canFollow, remember } from "./follow.js";

const form = () => document.getElementById("upload");

function complain(text) {
  form().querySelector(".sending").hidden = true;
  form().elements.file.value = "";
  Object.assign(form().querySelector(".complaint"), { textContent: text, hidden: false });
}

// With a `handle`, the page goes on to follow that file.
function send(handle) {
  const { action, dataset, elements } = form();
  if (!elements.file.files.length) return;
  if (elements.file.files[0].size > Number(dataset.limit)) return complain(dataset.tooLarge);
  form().querySelector(".complaint").hidden = true;
  form().querySelector(".sending").hidden = false;
  const request = new XMLHttpRequest();
  request.upload.onprogress = (event) => {
    form().querySelector("progress").value = event.loaded / event.total;
  };
  request.onerror = () => complain(dataset.unsent);
  request.onload = async () => {
    if (request.status === 200) {
      if (handle) await remember(new URL(request.responseURL).pathname, handle);
      return location.assign(request.responseURL);
    }
    if (!request.getResponseHeader("Content-Type")?.includes("json")) return request.onerror();
    complain(JSON.parse(request.responseText).errors.map((error) => error.message).join("\n"));
  };
  request.open("POST", handle ? "/studies?follow=1" : action);
  request.send(new FormData(form()));
}

function only(file) {
  const transfer = new DataTransfer();
  if (file) transfer.items.add(file);
  return transfer.files;
}

document.addEventListener("change", (event) => {
  if (event.target === form()?.elements.file) send();
});

const follow = document.getElementById("follow");
if (follow) follow.hidden = !canFollow;
follow?.addEventListener("click", async () => {
  const [handle] = await showOpenFilePicker().catch(() => []);
  if (!handle) return;
  form().elements.file.files = only(await handle.getFile());
  send(handle);
});

document.addEventListener("dragover", (event) => {
  if (!form()) return;
  event.preventDefault();
  form().classList.add("over");
});

document.addEventListener("dragleave", () => form()?.classList.remove("over"));

// A mapping file may be dropped before the workbook, or together with it.
document.addEventListener("drop", (event) => {
  if (!form()) return;
  event.preventDefault();
  form().classList.remove("over");
  const files = [...event.dataTransfer.files];
  const mapping = files.find((file) => /\.toml$/i.test(file.name));
  if (mapping) {
    form().elements.mapping.files = only(mapping);
    form().querySelector("details").open = true;
  }
  form().elements.file.files = only(files.find((file) => file !== mapping));
  send();
});

if (form()) send(); // in case a file was chosen before this script arrived

// The Back button brings the page back as it was left, in the middle of an upload.
addEventListener("pageshow", (event) => event.persisted && form() && location.reload());
