// What the screens do in the browser. Users' text only ever goes into text nodes.
"use strict";

(() => {
  const QUIET_START = 400;
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const one = (selector) => document.querySelector(selector);
  const make = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };

  const applyStyles = () => all("[data-style]").forEach((node) => (node.style.cssText = node.dataset.style));
  applyStyles();

  // Progress appears only once work has proved long.
  const bar = one("#progress");
  let watching = null;
  function stopWatching() {
    clearInterval(watching);
    watching = null;
    bar.hidden = true;
  }
  function showProgress(task, share) {
    if (watching === null) return;
    bar.hidden = false;
    bar.firstChild.textContent = `${task}…`;
    if (typeof share === "number") bar.lastChild.value = share;
    else bar.lastChild.removeAttribute("value");
  }
  function watch({ ownTask = () => null, untilIdle = false } = {}) {
    stopWatching();
    watching = setInterval(async () => {
      const at = ownTask() ?? (await fetch("progress").then((reply) => reply.json()).catch(() => null));
      if (untilIdle && !at) return stopWatching();
      showProgress(at?.task ?? "Working", at?.share);
    }, QUIET_START);
  }

  function refuse(form, lines) {
    const paragraphs = lines.map((line) => make("p", { className: "verbatim" }, line));
    const panel = make("div", { id: "refusal", className: "panel bad", role: "alert", tabIndex: -1 }, ...paragraphs);
    form.after(panel);
    panel.focus();
  }

  // The form stays as it was filled in if it is refused.
  function post(form, button) {
    const fields = new FormData(form, button);
    const request = new XMLHttpRequest();
    let sending = null;
    request.open("POST", button?.getAttribute("formaction") ?? form.getAttribute("action"));
    request.setRequestHeader("Accept", "application/json");
    request.upload.onprogress = ({ loaded, total }) => {
      sending = loaded < total ? { task: "Sending", share: loaded / total } : null;
    };
    request.onloadend = () => {
      const lost = "vested does not answer. If its window was closed, start it again; History shows what was recorded.";
      const reply = request.status === 200 ? JSON.parse(request.responseText) : { refusal: [request.responseText || lost] };
      if (reply.next) return location.assign(reply.next);
      stopWatching();
      form.ariaBusy = null;
      refuse(form, reply.refusal);
    };
    one("#refusal")?.remove();
    form.ariaBusy = "true";
    watch({ ownTask: () => sending });
    request.send(form.enctype === "multipart/form-data" ? fields : new URLSearchParams(fields));
  }

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (form.method !== "post") return watch();
    event.preventDefault();
    if (!form.ariaBusy) post(form, event.submitter);
  });
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    const staysHere = link?.hash && link.pathname === location.pathname && link.search === location.search;
    if (!link || staysHere || event.ctrlKey || event.metaKey || event.shiftKey) return;
    // A page is not told when its download has begun.
    watch({ untilIdle: link.matches(".download") });
  });
  // Back may bring a page out of the browser's memory as it was left.
  addEventListener("pageshow", () => {
    stopWatching();
    all("form").forEach((form) => (form.ariaBusy = null));
  });

  for (const zone of all(".drop")) {
    const input = zone.querySelector("input");
    document.addEventListener("dragover", (event) => {
      event.preventDefault();
      zone.classList.add("is-over");
    });
    document.addEventListener("dragleave", () => zone.classList.remove("is-over"));
    document.addEventListener("drop", (event) => {
      zone.classList.remove("is-over");
      if (event.target.matches("input[type=file]")) return;
      event.preventDefault();
      input.files = event.dataTransfer.files;
    });
  }

  one("#another")?.addEventListener("click", () => {
    const row = one("#entries").lastElementChild.cloneNode(true);
    all("input:not([type=date]), select", row).forEach((field) => (field.value = ""));
    one("#entries").append(row);
    row.querySelector("input").focus();
  });

  // A key of the plan is shown, and sent, only under the methods that read it.
  const start = one("#start");
  function showKeysThatApply() {
    const holds = ([name, values]) => {
      const field = start.elements.namedItem(name);
      return !field || (!field.disabled && values.includes(field.value || field.dataset.default));
    };
    for (const key of all(".key")) {
      const under = JSON.parse(key.dataset.under);
      key.hidden = key.querySelector("input, select").disabled = under.length > 0 && !under.some(holds);
    }
  }
  start?.addEventListener("change", showKeysThatApply);
  if (start) showKeysThatApply();

  // In whole cents, and only as a guide: the match itself is checked when it is sent.
  one("#sides")?.addEventListener("change", () => {
    const cents = ({ dataset: { amount } }) => {
      const [whole, part = ""] = amount.replace(/[^\d.]/g, "").split(".");
      return BigInt(whole + part.padEnd(2, "0")) * (amount.startsWith("(") ? -1n : 1n);
    };
    const sum = (name) => all(`[name=${name}]:checked`).reduce((total, box) => total + cents(box), 0n);
    const shown = (total) => {
      const size = total < 0n ? -total : total;
      const digits = `${(size / 100n).toLocaleString("en-US")}.${String(size % 100n).padStart(2, "0")}`;
      return total < 0n ? `(${digits})` : digits;
    };
    const [bank, books] = [sum("line"), sum("event")];
    one("#ticked").textContent = `Ticked: ${shown(bank)} on the statement, ${shown(books)} in the books. Difference: ${shown(bank - books)}.`;
  });

  // The report names the command that lists a figure's events. Here, History lists them.
  const step = one("#trail-step");
  function linkToEvents() {
    const command = step.querySelector(".command");
    if (!command) return;
    const options = command.textContent.split(" --").slice(1).map((option) => option.split(" "));
    const query = new URLSearchParams(options.map(([name, value]) => [name.replaceAll("-", "_"), value ?? "on"]));
    command.previousSibling.remove();
    command.replaceWith(make("a", { className: "events-link", href: `history?${query}` }, "Show in History"));
  }
  if (step) new MutationObserver(linkToEvents).observe(step, { childList: true });

  // One forecast is worked out at a time, and then the newest settings if they have moved on.
  const forecast = one("#forecast");
  const wanted = () => `forecast?${new URLSearchParams(new FormData(forecast))}`;
  async function follow() {
    const address = wanted();
    if (one("#result").ariaBusy || !forecast.reportValidity()) return;
    one("#result").ariaBusy = "true";
    watch();
    const text = await fetch(address).then((reply) => reply.text()).catch(() => "");
    const page = new DOMParser().parseFromString(text, "text/html");
    const [result, trail] = [page.querySelector("#result"), page.querySelector("#steps")];
    if (!result || (trail && !step)) return location.replace(wanted());
    if (step && !one("#trail").hidden) one("#trail-close").click();
    // `steps` is the drill-down's own table, in trail.js.
    if (trail) Object.assign(steps, JSON.parse(trail.textContent));
    one("#result").replaceWith(result);
    applyStyles();
    stopWatching();
    history.replaceState(null, "", address);
    if (wanted() !== address) follow();
  }
  forecast?.addEventListener("change", follow);
  forecast?.addEventListener("input", ({ target }) => {
    if (target.type === "range") target.parentNode.querySelector("b").textContent = target.value;
  });
})();
