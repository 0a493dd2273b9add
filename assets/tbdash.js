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
        return { study, tab: query.get("tab"), lang, visitor, saved: recall(`project.${study}`) };
      },

      remember(memory) {
        if (!memory) return;
        keep("study", memory.project.study);
        keep("lang", memory.lang);
        keep(`project.${memory.project.study}`, memory.changed ? memory.project : null);
        document.documentElement.lang = memory.lang;
        document.title = memory.title;
        document.getElementById("loading")?.remove();
      },
    },
  };

  function closeMenus(except) {
    for (const menu of document.querySelectorAll(".picker[open]")) {
      if (menu !== except) menu.open = false;
    }
  }
  document.addEventListener("click", ({ target }) => closeMenus(target.closest("a") ? null : target.closest(".picker")));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus());
})();
