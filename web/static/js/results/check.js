// The check before handing in. Each finding leads to where it is mended.

import { get, query } from "../core/api.js";
import { $, button, draw, el, icon } from "../core/dom.js";
import { editContact } from "../contacts/editor.js";
import { whenNew } from "../core/live.js";
import { showContacts } from "../contacts/log.js";
import { attempt } from "../core/toast.js";
import { go, isShown } from "../core/views.js";

function cure({ contact_ids: ids, county, field }) {
  const editOne = async () =>
    (await get(`/api/qsos${query({ id: ids[0] })}`)).qsos.forEach((contact) => editContact(contact, field));
  if (ids.length === 1) return button("Fix", () => attempt(editOne));
  if (ids.length) return button("Fix", () => showContacts(ids));
  if (field) return button("Fix", () => go(`setup${query({ field })}`));
  return county && button("See", () => go(`log${query({ show: `county:${county}` })}`));
}

function list(findings) {
  if (!findings.length) return el("p", { class: "all-well" }, icon("ok"), " Nothing to mend.");
  return el(
    "ul",
    { class: "findings" },
    findings.map((finding) => el("li", {}, el("span", {}, finding.message), cure(finding))),
  );
}

export function startCheck() {
  whenNew(
    ({ log }) => (isShown("results") ? [log.name, log.revision, log.setup] : null),
    async () => draw($("findings"), (await get("/api/check")).findings, list),
  );
}
