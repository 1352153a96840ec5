// Keeps what is typed into a decision's form, in this tab, until that form is carried out.

import { home } from "./study.js";

const FORMS = "[data-do=keep], [data-do=accept], [data-do=action], [data-do=propose]";
const typedIn = (form) => [...form.querySelectorAll("[type=text], [type=date], [name=kind]")];

// The hidden fields tell one finding's form from another's.
function keyOf(form) {
  const hidden = [...form.querySelectorAll("[type=hidden]")].map((field) => field.value);
  return JSON.stringify([home(), form.dataset.do, ...hidden]);
}

export function restoreDrafts() {
  for (const form of document.querySelectorAll(FORMS)) {
    const draft = JSON.parse(sessionStorage.getItem(keyOf(form)));
    if (!draft) continue;
    for (const field of typedIn(form)) field.value = draft[field.name] || field.value;
    form.closest("details")?.setAttribute("open", "");
  }
}

export const dropDraft = (form) => sessionStorage.removeItem(keyOf(form));

document.addEventListener("input", ({ target: { form } }) => {
  if (!form?.matches(FORMS)) return;
  const draft = Object.fromEntries(typedIn(form).map((field) => [field.name, field.value]));
  sessionStorage.setItem(keyOf(form), JSON.stringify(draft));
});
