// Sends a dropped or chosen workbook, and shows how far the upload has come.

const form = () => document.getElementById("upload");

function complain(text) {
  form().querySelector(".sending").hidden = true;
  form().elements.file.value = "";
  Object.assign(form().querySelector(".complaint"), { textContent: text, hidden: false });
}

function send() {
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
  request.onload = () => {
    if (request.status === 200) return location.assign(request.responseURL);
    if (!request.getResponseHeader("Content-Type")?.includes("json")) return request.onerror();
    complain(JSON.parse(request.responseText).errors.map((error) => error.message).join("\n"));
  };
  request.open("POST", action);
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
addEventListener("pageshow", (event) => event.persisted && location.reload());
