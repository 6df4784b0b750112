// The command panel. Values go up as typed: it is for the flight computers to refuse them.

import { byId, element, option } from "./dom.js";
import { answers } from "./events.js";
import { seconds, utc } from "./format.js";
import { source } from "./source.js";

export function showCommands(flight) {
  const { names, outline } = flight;
  const [picker, to, box] = ["command-name", "command-to", "command-arguments"].map(byId);
  picker.append(...outline.commands.map(({ name }) => option(name)));
  to.append(option("", "all"), ...names.map((name) => option(name)));
  picker.onchange = () => {
    const form = outline.commands[picker.selectedIndex];
    byId("command-doc").textContent = form.doc;
    box.replaceChildren(...form.arguments.map((argument) => field(names, argument)), ...tomlFields(form.example_toml));
  };
  picker.onchange();
  flight.on("data", () => (byId("command").hidden = !flight.state.is_live));
  if (!source.hasToken) {
    byId("send").disabled = true;
    report("To send commands, open the whole address that flockstep printed, with its token.", "warning");
  }

  picker.form.onsubmit = async (event) => {
    event.preventDefault();
    const request = {
      name: picker.value,
      to: to.value ? [to.value] : [],
      assignments: [...box.querySelectorAll("[name]")].map(assignment),
      toml: box.querySelector("textarea")?.value ?? "",
    };
    byId("send").disabled = true;
    report("Sending…", "info");
    try {
      const { time_s: timeS, reasons } = await source.command(request);
      const byName = new Map(Object.entries(reasons));
      const lines = answers(names, names.map((name) => byName.get(name)));
      const isAccepted = [...byName.values()].every((reason) => ["accepted", "awaiting_contact"].includes(reason));
      const date = outline.calendar ? ` (${utc(outline, timeS)} UTC)` : "";
      report(`${request.name} at ${seconds(timeS, outline.step_s)}${date}: ${lines.join("\n")}`, isAccepted ? "good" : "error");
    } catch (error) {
      report(`Not sent: ${error.message}`, "error");
    }
    byId("send").disabled = false;
  };
}

function report(text, tone) {
  Object.assign(byId("receipt"), { textContent: text, className: tone });
}

/** A name is quoted, so that one such as `1` or `true` stays a name. */
function assignment({ name, value }) {
  return `${name}=${name === "subject" ? JSON.stringify(value) : value}`;
}

function field(names, { key, kind, doc }) {
  const choices = { spacecraft: names, flag: ["true", "false"] }[kind];
  const input = choices
    ? element("select", { name: key }, ...choices.map((choice) => option(choice)))
    : element("input", { name: key, required: true, value: key.includes(".") ? "0" : "", autocomplete: "off" });
  return element("label", { title: doc, className: kind === "spacecraft" ? "wide" : "" }, key.split(".").at(-1), input);
}

function tomlFields(example) {
  if (example === null) return [];
  const text = element("textarea", { value: example, spellcheck: false });
  const file = element("input", { type: "file", accept: ".toml" });
  file.onchange = async () => (text.value = (await file.files[0]?.text()) ?? text.value);
  return [element("label", { className: "wide" }, "arguments, as TOML", text), element("label", { className: "wide" }, "or from a file", file)];
}
