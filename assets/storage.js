// The browser's storage: each study's work in a slot of its own, and the steps of Undo and Redo, which all tabs share.
window.tbdashStorage = (() => {
  const PREFIX = "tbdash.";
  const MOST_STEPS = 40;
  const unstored = new Map(); // storage can be blocked or full; work then lasts until a reload, and the page says so

  function text(key) {
    try {
      return unstored.has(key) ? unstored.get(key) : localStorage.getItem(PREFIX + key);
    } catch {
      return null;
    }
  }

  function recall(key) {
    try {
      return JSON.parse(text(key));
    } catch {
      return null;
    }
  }

  function fits(key, value) {
    try {
      if (value === null) localStorage.removeItem(PREFIX + key);
      else localStorage.setItem(PREFIX + key, JSON.stringify(value));
      unstored.delete(key);
      return true;
    } catch {
      return false;
    }
  }

  function keep(key, value) {
    if (!fits(key, value)) unstored.set(key, value === null ? null : JSON.stringify(value));
  }

  // What follows `start` in each key that begins with it.
  function names(start) {
    let keys = [...unstored.keys()];
    try {
      keys = keys.concat(Object.keys(localStorage).filter((key) => key.startsWith(PREFIX)).map((key) => key.slice(PREFIX.length)));
    } catch {
      // it is blocked
    }
    return [...new Set(keys)].filter((key) => key.startsWith(start) && text(key)).map((key) => key.slice(start.length));
  }

  // A step is a slot, the `value` to put into it, and the slot that was open before (`from`).
  const steps = (list) => recall(`steps.${list}`) ?? [];

  function keepSteps(list, all) {
    for (let count = all.length; count > 0; count >>= 1) {
      if (fits(`steps.${list}`, all.slice(-count))) return;
    }
    keep(`steps.${list}`, all.length ? all : null);
  }

  // Makes the step, and adds its opposite to the list.
  function make(step, list) {
    const key = `project.${step.slot}`;
    const all = [...steps(list), { ...step, value: recall(key) }].slice(-MOST_STEPS);
    if (!fits(key, step.value)) {
      keep(`steps.${list}`, null); // to make room
      keep(key, step.value);
    }
    keepSteps(list, all);
  }

  function write(step) {
    keep("steps.redo", null);
    make(step, "undo");
  }

  // Makes the last step of the list "undo" or "redo", and returns it.
  function take(list) {
    const all = steps(list);
    const step = all.pop();
    if (!step) return null;
    keepSteps(list, all);
    make(step, list === "undo" ? "redo" : "undo");
    return step;
  }

  // Versions 1 and 2 kept their steps in another form. Those that overwrote work hold its only copy.
  if (Array.isArray(recall("undo"))) {
    const older = recall("undo").filter((step) => step?.wrote);
    const converted = older.map(({ key, overwritten, before }) => ({ slot: key.replace("project.", ""), value: overwritten, from: before.project.study }));
    keep("undo", null);
    keepSteps("undo", [...converted, ...steps("undo")]);
  }

  const lacksWork = () => [...unstored].some(([key, value]) => key.startsWith("project.") && value);

  return { text, recall, keep, names, write, take, lacksWork };
})();
