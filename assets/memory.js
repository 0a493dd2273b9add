// The address, and what each reply leaves in the browser. The server keeps nothing, so all that must last is kept here.
window.tbdash = (() => {
  const visitor = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const ONCE = ["saved", "saved_default", "link", "replacement", "upload", "map", "error", "reload", "unsent"];
  let store; // storage.js
  let defaultStudy;
  let message = { serial: 0 }; // Dash sends this very object with every request
  let current = null; // the last reply's memory
  let known = null; // the open slot's text, as this tab last read or wrote it
  let slider = null; // the one whose moves the last step of Undo holds
  let unsent = []; // what the user has done since the last reply
  let unsentKeys = []; // where other visits left theirs, which the message carries
  let offered = {}; // the stored slots, as the last request gave them

  const differs = (one, other) => JSON.stringify(one) !== JSON.stringify(other);
  const isOwn = (slot) => /^own(-\d+)?$/.test(slot);
  const isBehind = () => current && store.text(`project.${current.slot}`) !== known;
  const isLoading = () => dash_stores[0].getState().isLoading;
  const isOffline = () => document.body.classList.contains("offline");

  function storedSlots() {
    const title = (slot) => (isOwn(slot) && store.recall(`project.${slot}`)?.project?.about?.title?.en) || "";
    return Object.fromEntries(store.names("project.").map((slot) => [slot, title(slot)]));
  }

  function compose(more) {
    const query = new URLSearchParams(location.search);
    const study = (query.get("study") ?? store.recall("study") ?? defaultStudy).replace(/^(\w+:)(.*)/, (_, prefix, code) => prefix.toLowerCase() + code.toUpperCase());
    const isOpen = study === current?.slot;
    unsentKeys = isOpen ? [] : store.names("unsent.").map((name) => `unsent.${name}`).filter((key) => store.recall(key)?.slot === study);
    return {
      serial: message.serial + 1,
      study,
      tab: query.get("tab"),
      ask: query.get("ask"),
      lang: query.get("lang") ?? store.recall("lang") ?? navigator.language.slice(0, 2),
      visitor,
      view: store.recall("view") ?? {},
      saved: store.recall(`project.${study}`),
      saved_default: current ? null : store.recall(`project.${defaultStudy}`),
      stored: storedSlots(),
      reload: (study === message.study && message.reload) || (isOpen && isBehind() ? "elsewhere" : null),
      unsent: unsentKeys.flatMap((key) => store.recall(key).steps),
      link: new URLSearchParams(location.hash.slice(1)).get("project"),
      ...more,
    };
  }

  const send = (more = {}) => dash_clientside.set_props("opened", { data: (message = compose(more)) });

  function go(changes, more) {
    const query = new URLSearchParams(location.search);
    for (const [key, value] of changes) query.set(key, value);
    if (`?${query}` !== location.search) history.pushState(null, "", `?${query}`);
    send(more);
  }

  // A request holds the page as it stands, which loses the order of what the user did while earlier ones waited. So the
  // steps since the last reply are kept in order, and stored, so that they outlast a lost connection and a reload.
  function withEarlierSteps(request) {
    const [opened, fields, buttons] = request.inputs;
    const memory = request.state[0].value;
    offered = opened.value.stored;
    if (!memory?.project) return request;
    const key = ({ id }) => `${id.kind}:${id.field}`;
    const changedSince = (steps) => {
      const before = Object.assign({}, memory.shown, ...steps.map((step) => step.fields));
      return fields.filter((field) => key(field) in before && differs(field.value ?? null, before[key(field)]));
    };
    const pressedSince = (steps) => {
      const before = Object.assign({}, memory.clicks, ...steps.map((step) => step.clicks));
      return buttons.filter(({ id, value }) => value > (before[id.action] ?? 0));
    };
    const typed = changedSince(unsent).map((field) => [key(field), field.value ?? null]);
    const clicks = pressedSince(unsent).map(({ id, value }) => [id.action, value]).filter(([action]) => !["cancel", "retry"].includes(action));
    if (typed.length || clicks.some(([action]) => !unsent.at(-1)?.clicks[action])) unsent.push({ lang: memory.lang, fields: Object.fromEntries(typed), clicks: {} });
    if (unsent.length) {
      Object.assign(unsent.at(-1).clicks, Object.fromEntries(clicks)); // so a double click is one step
      store.keep(`unsent.${visitor}.${memory.slot}`, { slot: memory.slot, steps: unsent });
    }
    const earlier = unsent.slice(0, unsent.slice(0, -1).findLastIndex((step) => Object.keys(step.clicks).length) + 1);
    if (!earlier.length || opened.value.study !== memory.slot) return request;
    const value = { ...opened.value, unsent: [...(opened.value.unsent ?? []), ...earlier] };
    return { ...request, inputs: [{ ...opened, value }, changedSince(earlier), pressedSince(earlier), request.inputs[3]] };
  }

  function write(memory) {
    const { slot, format, version, project } = memory;
    const value = memory.changed ? { format, version, project } : null;
    if (memory.slider && memory.slider === slider && !isBehind()) return store.keep(`project.${slot}`, value);
    store.write({ slot, value, from: current?.slot });
    slider = memory.slider;
    message.stored = storedSlots();
  }

  // Another tab has just made a study in the slot that was free when this one was asked for.
  function storeElsewhere(memory) {
    let number = 2;
    while (store.text(`project.own-${number}`)) number++;
    write({ ...memory, slot: `own-${number}` });
    store.keep(`unsent.${visitor}.${current?.slot}`, null);
    history.replaceState(null, "", location.search);
    setTimeout(() => show(`own-${number}`));
  }

  function remember(memory) {
    const key = `project.${memory.slot}`;
    const isLatest = memory.serial === message.serial;
    unsent = [];
    if (memory.edited && isOwn(memory.slot) && memory.slot !== current?.slot && store.text(key) && !(memory.slot in offered)) return storeElsewhere(memory);
    if (memory.slot !== current?.slot) slider = null;
    if (memory.edited) {
      write(memory);
      known = store.text(key);
      if (message.reload && !isLatest) message.saved = store.recall(key);
    } else if (memory.slot !== current?.slot || (isLatest && message.reload)) {
      const loaded = memory.slot === message.study ? message.saved : store.recall(key);
      known = differs(loaded, store.recall(key)) ? undefined : store.text(key);
    }
    store.keep(`unsent.${visitor}.${memory.slot}`, null);
    if (message.study === current?.slot) store.keep(`unsent.${visitor}.${current.slot}`, null); // as after making a new study
    current = memory;
    for (const name of ["lang", "view"]) store.keep(name, memory[name]);
    store.keep("study", memory.slot);

    if (isLatest) {
      if (memory.slot === message.study) for (const taken of unsentKeys.splice(0)) store.keep(taken, null);
      message.study = memory.slot;
      for (const part of ONCE) delete message[part]; // what has been taken in need not travel again
      const query = new URLSearchParams({ study: memory.slot, tab: memory.tab, lang: memory.lang });
      if (`?${query}` !== location.search || location.hash) history.replaceState(null, "", `?${query}`);
    }
    document.documentElement.lang = memory.lang;
    document.title = memory.title;
    document.body.classList.toggle("unstored", store.lacksWork());
    offerSteps();
    if (isLatest && isBehind()) setTimeout(catchUp);
    document.dispatchEvent(new CustomEvent("replied", { detail: memory }));
  }

  function offerSteps() {
    for (const list of ["undo", "redo"]) document.body.classList.toggle(`can-${list}`, Boolean(store.text(`steps.${list}`)));
  }

  // A tab that is out of sight asks for nothing. But its next request, like any other, starts from the newer work.
  function catchUp() {
    if (!current) return;
    offerSteps();
    message.stored = storedSlots();
    if (!isBehind() || message.study !== current.slot) return;
    slider = null;
    if (message.reload && !differs(message.saved, store.recall(`project.${current.slot}`)) && isLoading()) return;
    const { upload, map, replacement } = message; // if they have not been taken in yet
    if (document.hidden && !isLoading()) Object.assign(message, compose({}));
    else send({ upload, map, replacement });
  }
  addEventListener("storage", ({ key }) => {
    if (key?.startsWith("tbdash.steps.")) slider = null;
    if (key === null || /^tbdash\.(project|steps)\./.test(key)) catchUp();
  });
  for (const name of ["visibilitychange", "pageshow"]) addEventListener(name, catchUp);

  // Resolves once the server has taken in all that the user did, or has proved out of reach.
  async function answered() {
    do await new Promise((go) => setTimeout(go, 20));
    while (isLoading() && !isOffline());
    return current;
  }

  function show(slot, otherwise, reload) {
    const exists = (each) => each && (!isOwn(each) || store.text(`project.${each}`));
    slider = null;
    go([["study", [slot, otherwise, defaultStudy].find(exists)]], { reload });
  }

  const TOOLS = {
    undo: () => takeStep("undo"),
    redo: () => takeStep("redo"),
    delete() {
      store.write({ slot: current.slot, value: null });
      show(current.slot, null, "delete");
    },
  };

  function takeStep(list) {
    const step = store.take(list);
    if (step) show(step.slot, step.from, list);
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='?']:not(#shared)");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      go(new URLSearchParams(link.search));
    }
    const tool = TOOLS[event.target.closest("[data-tool]")?.dataset.tool];
    if (tool) answered().then(() => isOffline() || tool());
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

  // Dash would skip a callback for a reply that another request follows at once, so each reply is looked at here.
  function watchReplies() {
    let last;
    dash_stores[0].subscribe(() => {
      const memory = dash_component_api.getLayout("memory")?.props?.data;
      if (!memory || memory === last) return;
      last = memory;
      document.getElementById("loading")?.remove();
      if ("opening" in memory) return; // it is still the last page's
      remember(memory);
      repeatUnsentChanges();
    });
  }

  function open(study) {
    [store, defaultStudy] = [tbdashStorage, study];
    watchReplies();
    return (message = compose({}));
  }

  window.dash_clientside = { ...window.dash_clientside, tbdash: { open } };
  const regions = () => (current?.project.regional ? Object.keys(current.project.regional.regions) : (current?.project.epidemic.regions?.names ?? []));
  return { go, withEarlierSteps, answered, regions };
})();
