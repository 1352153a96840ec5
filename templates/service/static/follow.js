// Follows a file on the visitor's own disk, in browsers that let a page keep hold of one.

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function shelf() {
  const opening = indexedDB.open("lopa");
  opening.onupgradeneeded = () => opening.result.createObjectStore("followed");
  return (await done(opening)).transaction("followed", "readwrite").objectStore("followed");
}

export const canFollow = "showOpenFilePicker" in window;
export const remember = async (home, handle) => done((await shelf()).put(handle, home));

let followed, sent, seen;
const handleOf = (home) => (followed ??= shelf().then((store) => done(store.get(home))));

export async function askAgain(home) {
  await (await handleOf(home))?.requestPermission({ mode: "read" });
}

// False if the file is out of reach. With `settled`, it must have stayed the same since the last look.
export async function sendIfChanged(home, settled = false) {
  if (home.endsWith("/live") || !("live" in document.getElementById("subject").dataset)) return true;
  try {
    const file = await (await handleOf(home)).getFile();
    const [stamp, before] = [`${file.lastModified} ${file.size}`, seen];
    seen = stamp;
    if (stamp === sent || (settled && stamp !== before)) return true;
    const body = new FormData();
    body.set("file", new Blob([await file.arrayBuffer()]), file.name);
    const { ok } = await fetch(`${home}/file`, { method: "POST", body });
    if (ok) sent = stamp;
    return ok;
  } catch {
    return false;
  }
}
