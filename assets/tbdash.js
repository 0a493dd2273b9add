// What must happen in the browser: its storage, the page's language and title, and closing menus.
(() => {
  const visitor = crypto.getRandomValues(new Uint32Array(4)).join("-");

  // Storage can be blocked or full. The page then works as usual, until it is reloaded.
  function recall(key) {
    try {
      return JSON.parse(localStorage.getItem(`tbdash.${key}`));
    } catch {
      return null;
    }
  }

  function keep(key, value) {
    try {
      if (value === null) localStorage.removeItem(`tbdash.${key}`);
      else localStorage.setItem(`tbdash.${key}`, JSON.stringify(value));
    } catch {}
  }

  window.dash_clientside = {
    ...window.dash_clientside,
    tbdash: {
      open(search) {
        const query = new URLSearchParams(search);
        const study = query.get("study") ?? recall("study");
        const lang = query.get("lang") ?? recall("lang") ?? navigator.language.slice(0, 2);
        const [saved, view] = [recall(`project.${study}`), recall("view") ?? {}];
        return { study, tab: query.get("tab"), lang, visitor, saved, view };
      },

      remember(memory) {
        if (!memory) return;
        keep("study", memory.project.study);
        keep("lang", memory.lang);
        keep("view", memory.view);
        keep(`project.${memory.project.study}`, memory.changed ? memory.project : null);
        document.documentElement.lang = memory.lang;
        document.title = memory.title;
        document.getElementById("loading")?.remove();
      },
    },
  };

  // Dash calls its radio buttons and tick boxes options of a list box, which hides them from screen readers.
  new MutationObserver(() => {
    for (const element of document.querySelectorAll(":is(.choice, .tick) :is([role=listbox], [aria-selected])")) {
      element.removeAttribute("role");
      element.removeAttribute("aria-selected");
    }
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["aria-selected"] });

  // While capturing, since React puts a menu back to its old value before the event bubbles this far.
  document.addEventListener(
    "change",
    ({ target }) => target.matches("select[id]") && dash_clientside.set_props(JSON.parse(target.id), { value: target.value }),
    true,
  );

  const plain = (words) => words.normalize("NFKD").replace(/\p{Mark}/gu, "").replace(/[^\p{Letter}]+/gu, " ").toLowerCase();

  function linkTo([study, name]) {
    const query = new URLSearchParams(location.search);
    query.set("study", study);
    const link = Object.assign(document.createElement("a"), { href: `?${query}`, textContent: name });
    link.onclick = (event) => {
      event.preventDefault();
      dash_clientside.set_props("address", { search: `?${query}` });
    };
    return link;
  }

  document.addEventListener("input", ({ target }) => {
    if (!target.closest(".countries")) return;
    const matches = document.getElementById("matches");
    const typed = plain(target.value).trim();
    const place = ([study, name, others]) => ` ${plain(`${name} ${others} ${study.slice(4)}`)}`.indexOf(` ${typed}`);
    const found = JSON.parse(matches.dataset.countries).filter((country) => place(country) >= 0);
    found.sort((a, b) => place(a) - place(b) || a[1].localeCompare(b[1]));
    matches.replaceChildren(...(!typed ? [] : found.length ? found.map(linkTo) : [matches.dataset.none]));
  });

  function closeMenus(except) {
    for (const menu of document.querySelectorAll(".picker[open]")) {
      if (menu !== except) menu.open = false;
    }
  }
  document.addEventListener("click", ({ target }) => {
    closeMenus(target.closest("a, [id*=action]") ? null : target.closest(".picker"));
  });
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape") closeMenus();
    if (key === "Enter" && target.matches(".countries input")) document.querySelector("#matches a")?.click();
  });
})();
