// Small helpers for the page. Most are those that every page shares.

export const { $, element, option, setText, colours, surface, write, line, disc } = Voyager;

let toastTimer;
export function toast(text, isBad = false) {
  Object.assign($("toast"), { textContent: text, hidden: false, className: isBad ? "bad" : "" });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").hidden = true), 3000 + 40 * text.length);
}
