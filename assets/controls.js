// What the controls need beyond Dash: menus, folded sections, the search for a country, and roles for screen readers.
(() => {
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
    ({ target }) => target.matches("select[id*='\"field\":']") && dash_clientside.set_props(JSON.parse(target.id), { value: target.value }),
    true,
  );

  // A box would lose the tabs and line breaks of several cells, so they go to the server as they are.
  document.addEventListener("paste", (event) => {
    const cells = event.clipboardData.getData("text/plain");
    if (!event.target.matches("input[id*='cell\"']") || !/[\t\n]/.test(cells.trim())) return;
    event.preventDefault();
    dash_clientside.set_props(JSON.parse(event.target.id), { value: cells });
  });

  // The server draws a folded section only while it is open.
  document.addEventListener(
    "toggle",
    ({ target }) => {
      const summary = target.matches(".fold") && target.firstElementChild;
      const value = target.open ? "open" : "closed";
      if (summary && summary.getAttribute("value") !== value) dash_clientside.set_props(JSON.parse(summary.id), { value });
    },
    true,
  );
  const pause = () => new Promise((go) => setTimeout(go, 50));
  async function reveal(hash) {
    // A fold on another tab arrives with that tab.
    for (let tries = 0; !document.querySelector(hash); tries++) {
      if (tries > 600) return;
      await pause();
    }
    document.querySelector(hash).open = true;
    document.querySelector(hash).scrollIntoView();
    // Until the contents arrive, the page may be too short to scroll that far.
    while (document.querySelector(`${hash}[open]:not(:has(> .contents))`)) await pause();
    document.querySelector(hash)?.scrollIntoView();
    document.querySelector(`${hash} > summary`)?.focus({ preventScroll: true });
  }
  document.addEventListener("click", (event) => {
    if (!event.target.matches("a[href*='#fold-']") || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    reveal(event.target.hash);
  });
  if (/^#fold-[\w-]+$/.test(location.hash)) reveal(location.hash);

  // A service's form can open far from the button that opens it.
  let edited;
  document.addEventListener("replied", ({ detail: memory }) => {
    const [before, now] = [edited, (edited = memory.view["view.own.open"] ?? "")];
    if (before !== undefined && before !== now) requestAnimationFrame(() => document.getElementById("own-editor")?.scrollIntoView({ block: "nearest" }));
  });

  // The notices stand above the answer. If new ones are out of sight there, they float until the next click.
  document.addEventListener("replied", ({ detail: memory }) => {
    if (memory.has_notices) requestAnimationFrame(() => document.body.classList.toggle("floating", document.getElementById("top").getBoundingClientRect().top < 0));
  });
  document.addEventListener("click", () => document.body.classList.remove("floating"));

  // On a phone, the result stays in view once the key figures have scrolled out of it.
  addEventListener("scroll", () => {
    document.body.classList.toggle("past-answer", document.querySelector(".figures")?.getBoundingClientRect().top < 0);
    if (!scrollY) document.body.classList.remove("floating");
  }, { passive: true });

  const plain = (words) => words.normalize("NFKD").replace(/\p{Mark}/gu, "").replace(/[^\p{Letter}]+/gu, " ").toLowerCase();

  const linkTo = ([study, name]) =>
    Object.assign(document.createElement("a"), { href: `?study=${study}`, textContent: name });

  document.addEventListener("input", ({ target }) => {
    if (!target.closest(".countries")) return;
    const matches = document.getElementById("matches");
    const typed = plain(target.value).trim();
    // A whole name comes first, so that "UK" does not open Ukraine. Otherwise an earlier word of a name does.
    const place = ([, ...names]) => {
      const words = names.map((name) => ` ${plain(name).trim()}`);
      const at = words.join("").indexOf(` ${typed}`);
      return words.includes(` ${typed}`) ? 0 : at < 0 ? -1 : at + 1;
    };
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
