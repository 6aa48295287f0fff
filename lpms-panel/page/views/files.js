/** The files of one kind in the server's folder: list, upload and download. */

import { call, fileUrl, upload } from "../api.js";
import { attempt, el, keyedList, setText, showText, toast } from "../dom.js";
import { formatBytes, formatCount } from "../format.js";
import { icon } from "../icons.js";
import { about } from "../store.js";
import { whileBusy } from "../widgets.js";

/** @import { FileKind, StoredFile } from "../types.js" */

/** @type {Record<FileKind, string[]>} */
const ENDINGS = { recording: [".mcap", ".csv"], backup: [".toml", ".xml"], firmware: [".bin"] };
const DATE = new Intl.DateTimeFormat([], { dateStyle: "medium", timeStyle: "short" });

/**
 * @param {FileKind} kind
 * @param {string} whenEmpty
 * @param {(name: string) => {element: HTMLElement, update?: () => void}} createAction What can be done with one file.
 */
export function fileShelf(kind, whenEmpty, createAction) {
  const limit = about.limits[kind];
  const limitText = formatBytes(limit);
  const endings = ENDINGS[kind].join(" or ");
  /** @type {StoredFile[]} */
  let files = [];
  const list = el("ul", { class: "rows" });
  const none = el("p", { class: "empty", hidden: true }, whenEmpty);
  const uploading = el("p", { class: "notice", role: "status", hidden: true });
  const show = keyedList(
    list,
    (/** @type {StoredFile} */ file) => file.name,
    ({ name }) => fileRow(name, createAction(name)),
  );

  async function refresh() {
    /** @type {{files: StoredFile[]} | undefined} */
    const answer = await attempt(call("files"));
    if (!answer) return;
    files = answer.files.filter((file) => file.kind === kind).sort((a, b) => b.modified - a.modified);
    none.hidden = files.length > 0;
    show(files);
  }

  /** @param {File} file */
  async function add(file) {
    if (!ENDINGS[kind].some((ending) => file.name.toLowerCase().endsWith(ending))) {
      throw new Error(`${file.name} is not a ${kind} file: its name must end in ${endings}`);
    }
    if (file.size > limit)
      throw new Error(`${file.name} has ${formatCount(file.size)} bytes, and the limit is ${limitText}`);
    showText(uploading, `Uploading ${file.name}, ${formatBytes(file.size)}…`);
    const name = await upload(file).finally(() => (uploading.hidden = true));
    toast(`Uploaded ${name}.`, "good");
    await refresh();
  }

  const picker = el("input", { type: "file", accept: ENDINGS[kind].join(), hidden: true });
  const uploadButton = el("button", { onclick: () => picker.click() }, icon("upload"), `Upload ${kind}`);
  picker.addEventListener("change", () => {
    const file = picker.files?.[0];
    picker.value = "";
    if (file) void whileBusy(uploadButton, () => add(file));
  });
  const hint = el(
    "p",
    { class: "hint" },
    "Kept in ",
    el("code", null, about.folder),
    `. Uploads: ${endings}, up to ${limitText}.`,
  );
  void refresh();
  return {
    element: el("div", { class: "stack" }, uploading, none, list, hint, picker),
    uploadButton,
    refresh,
    update: () => show(files),
  };
}

/**
 * @param {string} name
 * @param {{element: HTMLElement, update?: () => void}} action
 */
function fileRow(name, action) {
  const detail = el("p", { class: "hint number" });
  const download = el(
    "a",
    { class: "button quiet", href: fileUrl(name), download: name, "aria-label": `Download ${name}` },
    icon("download"),
    "Download",
  );
  const element = el(
    "li",
    { class: "toolbar" },
    el("div", { class: "grow" }, el("strong", null, name), detail),
    el("div", { class: "toolbar" }, download, action.element),
  );
  /** @param {StoredFile} file */
  function update({ bytes, modified }) {
    setText(detail, `${formatBytes(bytes)} · ${DATE.format(modified * 1000)}`);
    action.update?.();
  }
  return { element, update };
}
