// The page's one connection to the run: the feed that keeps `state` fresh, and requests.

import { $, toast } from "./page.js";
import { forecast } from "./words.js";

export const SIDE = 800;
/** The latest of each section of the server's snapshot, and which view is shown. */
export const state = { view: "earth" };
export const live = { pixels: new Uint8Array(SIDE * SIDE), quality: new Uint8Array(SIDE * SIDE) };

const watchers = [];

/** Call `draw` whenever any of the named sections has changed, once they have all arrived. */
export function watch(names, draw) {
  watchers.push({ names: names.split(" "), draw });
}

export function announce(changed = Object.keys(state)) {
  for (const { names, draw } of watchers) {
    if (names.some((name) => changed.includes(name)) && names.every((name) => name in state)) draw(state);
  }
}

function take(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
  const { sections } = header;
  if (header.lines) {
    const [first, end] = header.lines;
    const size = (end - first) * SIDE;
    live.pixels.set(new Uint8Array(buffer, 4 + length, size), first * SIDE);
    live.quality.set(new Uint8Array(buffer, 4 + length + size, size), first * SIDE);
    sections.lines = header.lines;
  }
  if (header.has_memory) sections.memory = new Uint32Array(buffer.slice(4 + length));
  Object.assign(state, sections);
  announce(Object.keys(sections));
}

export function connect(isAgain = false) {
  const socket = new WebSocket(`ws://${location.host}/api/feed`);
  socket.binaryType = "arraybuffer";
  // Asking only when the browser is ready to paint is what keeps a slow or hidden tab from falling behind.
  const ask = () => socket.readyState === WebSocket.OPEN && socket.send(state.view);
  // It may be another console by now, with other scenarios and pictures.
  socket.onopen = isAgain ? () => location.reload() : ask;
  socket.onmessage = ({ data }) => {
    requestAnimationFrame(ask);
    if (data.byteLength) take(data);
  };
  socket.onclose = () => {
    const text = "The console has stopped, or is out of reach. This page will rejoin when it is back.";
    Object.assign($("trouble"), { textContent: text, hidden: false });
    setTimeout(() => connect(true), 2000);
  };
}

/** The server's answer, which has an `error` if it refused. */
export async function post(path, body) {
  try {
    const response = await fetch(`/api/${path}`, {
      method: "POST",
      headers: { Prefer: "status=200" },
      body: body instanceof Blob ? body : JSON.stringify(body),
    });
    return response.ok ? await response.json() : { error: await response.text() };
  } catch {
    return { error: "The console is out of reach. Is it still running?" };
  }
}

export async function upload(path, file, limitBytes) {
  if (file.size > limitBytes)
    return { error: `${file.name} is larger than ${limitBytes / 1e6} MB. Send a smaller file.` };
  return post(`${path}?name=${encodeURIComponent(file.name)}`, file);
}

export function report(answer, doneText = "") {
  const sent = answer.commands ? `Sent. ${forecast(answer)}` : doneText;
  if (answer.error || sent) toast(answer.error ?? [sent, ...(answer.changes ?? [])].join("\n"), Boolean(answer.error));
  return answer;
}

export const act = async (action, doneText) => report(await post("action", { action }), doneText);
export const pace = async (wish) => report(await post("pace", wish));
