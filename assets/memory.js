// The address, the browser's storage and Undo. The server keeps nothing, so all that must last is kept here.
window.tbdash = (() => {
  const MOST_UNDONE = 10;
  const visitor = crypto.getRandomValues(new Uint32Array(4)).join("-");
  let message = { serial: 0 };
  let current = null;
  let defaultStudy;
  let replaced = false;
  let lastSerial;
  const unstored = new Map();

  // Storage can be blocked or full. Work then lasts until the page is reloaded, and the page says so.
  function recall(key) {
    try {
      return JSON.parse(unstored.get(key) ?? localStorage.getItem(`tbdash.${key}`));
    } catch {
      return null;
    }
  }

  function keep(key, value) {
    try {
      if (value === null) localStorage.removeItem(`tbdash.${key}`);
      else localStorage.setItem(`tbdash.${key}`, JSON.stringify(value));
      unstored.delete(key);
    } catch {
      unstored.set(key, JSON.stringify(value));
    }
  }

  function compose(more) {
    const query = new URLSearchParams(location.search);
    const study = (query.get("study") ?? recall("study") ?? defaultStudy).replace(/^(\w+:)(.*)/, (_, prefix, code) => prefix.toLowerCase() + code.toUpperCase());
    message = {
      serial: message.serial + 1,
      study,
      tab: query.get("tab"),
      ask: query.get("ask"),
      lang: query.get("lang") ?? recall("lang") ?? navigator.language.slice(0, 2),
      visitor,
      view: recall("view") ?? {},
      saved: recall(`project.${study}`),
      saved_default: current ? null : recall(`project.${defaultStudy}`),
      own: recall("project.own")?.project?.about?.title?.en,
      link: new URLSearchParams(location.hash.slice(1)).get("project"),
      ...more,
    };
    return message;
  }

  const send = (more = {}) => dash_clientside.set_props("opened", { data: compose(more) });

  function go(changes, more) {
    const query = new URLSearchParams(location.search);
    for (const [key, value] of changes) query.set(key, value);
    if (`?${query}` !== location.search) history.pushState(null, "", `?${query}`);
    send(more);
  }

  const differs = (one, other) => JSON.stringify(one) !== JSON.stringify(other);

  // Marks the steps whose Undo would overwrite work done on this study since.
  function protectWork(key) {
    const steps = recall("undo") ?? [];
    const overwrites = (step) => (step.wrote && step.key === key) || `project.${step.before.project.study}` === key;
    const unmarked = steps.filter((step) => !step.losesWork && overwrites(step));
    for (const step of unmarked) step.losesWork = true;
    if (unmarked.length) keep("undo", steps);
  }

  function remember(memory) {
    if (!memory) return;
    const { format, version, project } = memory;
    const key = `project.${project.study}`;
    if (replaced) {
      replaced = false;
      const stored = recall(key);
      // A mere change of study overwrites nothing, so its Undo leaves that study's work alone.
      const wrote = differs(stored?.project, memory.changed ? project : undefined);
      const step = { key, wrote, overwritten: wrote ? stored : null, before: current ?? stored };
      if (step.before) keep("undo", [...(recall("undo") ?? []), step].slice(-MOST_UNDONE));
    } else if (memory.serial === lastSerial && differs(current?.project, project)) {
      protectWork(key);
    }
    lastSerial = memory.serial;
    current = { format, version, project };
    keep(key, memory.changed ? current : null);
    if (unstored.has(key) && recall("undo")) {
      keep("undo", null); // to make room
      keep(key, memory.changed ? current : null);
    }
    for (const name of ["lang", "view"]) keep(name, memory[name]);
    keep("study", project.study);

    if (memory.serial === message.serial) {
      // Dash sends the message with every request. What has been taken in need not travel again.
      for (const part of ["saved", "saved_default", "link", "replacement", "upload", "error"]) delete message[part];
      const query = new URLSearchParams({ study: project.study, tab: memory.tab, lang: memory.lang });
      if (`?${query}` !== location.search) history.replaceState(null, "", `?${query}`);
    }
    document.documentElement.lang = memory.lang;
    document.title = memory.title;
    document.body.classList.toggle("can-undo", Boolean(recall("undo")?.length));
    document.body.classList.toggle("unstored", memory.changed && unstored.has(key));
    document.getElementById("loading")?.remove();
  }

  function undo() {
    const steps = recall("undo") ?? [];
    const step = steps.pop();
    if (!step || (step.losesWork && !confirm(document.getElementById("undoing").textContent))) return;
    keep("undo", steps);
    if (step.wrote) keep(step.key, step.overwritten);
    send({ replacement: step.before, undoing: true });
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='?']:not(#shared)");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      go(new URLSearchParams(link.search));
    }
    if (event.target.closest("[data-tool=undo]")) undo();
  });
  addEventListener("popstate", () => send());

  let inputs = 0; // a slider that has moved on since must not be put back
  document.addEventListener("input", () => inputs++, true);

  // A reply that lands between a click or a change and its request puts the control back. The memory is the first
  // part of a reply to land, so the user's value can still be read here, and is set again after the rest.
  function repeatUnsentChanges() {
    const { requested, prioritized, blocked } = dash_stores[0].getState().callbacks;
    for (const change of [...requested, ...prioritized, ...blocked].flatMap(({ changedPropIds }) => Object.keys(changedPropIds))) {
      const [, written, name] = change.match(/^(\{.*\})\.(value|n_clicks)$/) ?? [];
      if (!written) continue;
      const id = JSON.parse(written);
      const value = dash_component_api.getLayout(id)?.props[name];
      const seen = inputs;
      setTimeout(() => {
        const props = dash_component_api.getLayout(id)?.props;
        if (value !== undefined && seen === inputs && props && differs(props[name], value)) dash_clientside.set_props(id, { [name]: value });
      });
    }
  }

  // Dash skips `remember` for a reply that another request follows at once, so each reply is looked at here.
  function watchReplies() {
    let last;
    dash_stores[0].subscribe(() => {
      const memory = dash_component_api.getLayout("memory")?.props?.data;
      if (memory === last) return;
      last = memory;
      if (memory?.replaced) replaced = true;
      repeatUnsentChanges();
    });
  }

  function open(study) {
    defaultStudy = study;
    watchReplies();
    return compose({});
  }

  window.dash_clientside = { ...window.dash_clientside, tbdash: { open, remember } };
  return { go };
})();
