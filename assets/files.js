// Files on their way in, and projects and charts on their way out.
(() => {
  const LARGEST_FILE = 25e6; // not even sent; the server has the real limit, and words the refusal
  let waiting = null;

  async function upload() {
    const mine = (waiting = { ...waiting });
    const { file, choices } = mine;
    const query = new URLSearchParams({ name: file.name, size: file.size, lang: document.documentElement.lang });
    const body = new FormData(); // the choices can be too long for an address
    body.append("choices", JSON.stringify(choices));
    body.append("regions", JSON.stringify(tbdash.regions())); // by which the names in a file of boundaries are found
    if (file.size <= LARGEST_FILE) body.append("file", file, "file");
    document.body.classList.add("reading");
    let message;
    try {
      const reply = await fetch(`upload?${query}`, { method: "POST", body });
      // A proxy answers 502 to 504 when it cannot reach tbdash. Any other error is the server's own.
      const failed = !reply.ok && (reply.status < 502 || reply.status > 504);
      message = failed ? { error: document.getElementById(reply.status === 413 ? "oversized" : "unread").textContent } : await reply.json();
    } catch {
      message = { error: document.getElementById("unsent").textContent };
    }
    if (mine !== waiting) return;
    document.body.classList.remove("reading");
    if (message.upload) {
      mine.columns = message.upload.table?.columns ?? mine.columns;
      message.upload.columns = { ...mine.columns, ...choices.columns };
    }
    if (!message.upload) waiting = mine.earlier; // a table that is still shown keeps its menus
    tbdash.go(message.upload || message.map ? [["tab", "data"]] : [], message);
  }

  function take(file) {
    if (!file) return;
    waiting = { file, earlier: waiting && { ...waiting, earlier: null }, choices: { columns: {}, model: document.querySelector("[data-model]")?.dataset.model } };
    upload();
  }

  function copy(button) {
    // The clipboard's own interface is missing on plain HTTP, as in a workshop.
    const text = Object.assign(document.createElement("textarea"), { value: document.getElementById("shared").href });
    button.after(text);
    text.select();
    if (document.execCommand("copy")) button.firstChild.nodeValue = button.dataset.copied;
    text.remove();
    button.focus();
  }

  const decoded = (markup) => new DOMParser().parseFromString(String(markup).replaceAll("<br>", " "), "text/html").body.textContent;
  const escaped = (words) => words.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

  function table({ data, layout }) {
    const french = document.documentElement.lang === "fr";
    const separator = french ? ";" : ",";
    const yearly = layout.xaxis?.hoverformat === "%Y";
    const rows = [["panel", "series", "x", "value", "low", "high", "unit"]];
    for (const trace of data.filter(({ name }) => name !== "")) {
      const [xs, ys] = trace.orientation === "h" ? [trace.y, trace.x] : [trace.x, trace.y];
      const unit = trace.meta?.unit ?? (trace.orientation === "h" ? layout.xaxis : layout.yaxis)?.title?.text;
      if (layout.meta?.regional) {
        trace.customdata.forEach(([region, low, high], i) => rows.push(["", trace.name, region, ys[i], low, high, layout.meta.unit]));
        continue;
      }
      if (trace.z) {
        trace.z.forEach((row, i) => row.forEach((z, j) => z === null || rows.push(["", ys[i], xs[j], z, "", "", ""])));
        continue;
      }
      xs.forEach((x, i) => {
        const ends = trace.error_y ? [ys[i] - trace.error_y.arrayminus[i], ys[i] + trace.error_y.array[i]] : ["", ""];
        rows.push([trace.meta?.panel && escaped(trace.meta.panel), trace.name, yearly ? parseInt(x) : x, ys[i], ...ends, unit]);
      });
    }
    const cell = (value) => {
      if (typeof value === "number") return String(+value.toPrecision(6)).replace(".", french ? "," : ".");
      // A spreadsheet would run text that begins like a formula.
      return value ? `"${decoded(value).replace(/^[=+\-@]/, "'$&").replaceAll('"', '""')}"` : "";
    };
    return new Blob(["\ufeff", rows.map((row) => row.map(cell).join(separator)).join("\r\n"), "\r\n"], { type: "text/csv" });
  }

  function picture(plot, format, title, source, note) {
    const layout = JSON.parse(JSON.stringify(plot.layout));
    const { t, b } = layout.margin;
    const height = plot.clientHeight + (note ? 90 : 76);
    const at = { xref: "paper", yref: "paper", x: 0, xanchor: "left", showarrow: false };
    layout.showlegend ||= Boolean(layout.meta?.legend);
    layout.margin = { ...layout.margin, t: t + 40, b: b + (note ? 50 : 36) };
    layout.annotations = [
      ...(layout.annotations ?? []),
      { ...at, text: `<b>${escaped(title)}</b>`, y: 1, yshift: t + 10, yanchor: "bottom", font: { size: 15, color: "#1c2630" } },
      { ...at, text: [note, source].filter(Boolean).map(escaped).join("<br>"), align: "left", y: 0, yshift: -b - 16, yanchor: "top", font: { size: 10 } },
    ];
    return Plotly.toImage({ data: plot.data, layout }, { format, width: 720, height, scale: format === "png" ? 2.5 : 1 });
  }

  function download(href, title, ending) {
    const stem = title.replace(/[^\p{Letter}\p{Number}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 60) || "tbdash";
    Object.assign(document.createElement("a"), { href, download: `${stem}.${ending}` }).click();
  }

  async function saveChart(button, format) {
    const card = button.closest(".card");
    const plot = card.querySelector(".js-plotly-plot");
    const [title, source, note] = ["h2", "footer > span", ".chart-note"].map((part) => card.querySelector(part)?.textContent);
    download(format === "csv" ? URL.createObjectURL(table(plot)) : await picture(plot, format, title, source, note), title, format);
  }

  // The browser writes the file, so that this works without the server. Lists of numbers stay on one line.
  async function saveProject() {
    const { format, version, written_by, project } = await tbdash.answered();
    const text = JSON.stringify({ format, version, written_by, project }, null, 2).replace(/\[\n[-+\d.enul,\s]*\]/g, (list) => list.replace(/\n */g, " "));
    const file = new Blob([text, "\n"], { type: "application/json" });
    download(URL.createObjectURL(file), document.querySelector(".picker > summary").textContent, "tbdash.json");
  }

  document.addEventListener("click", ({ target }) => {
    const tool = target.closest("[data-tool]")?.dataset.tool;
    if (tool === "open") document.getElementById("file").click();
    if (["png", "svg", "csv"].includes(tool)) saveChart(target, tool);
    if (tool === "save") saveProject();
    if (target.matches(".copy")) copy(target);
  });

  document.addEventListener(
    "change",
    ({ target }) => {
      if (target.id === "file") {
        take(target.files[0]);
        target.value = "";
      } else if (target.matches("select[id*='\"choice\":']") && target.value && waiting) {
        const { choice, header } = JSON.parse(target.id);
        if (choice === "column") waiting.choices.columns[header] = target.value;
        else waiting.choices[choice] = target.value;
        upload();
      }
    },
    true,
  );

  document.addEventListener("paste", (event) => {
    if (event.target.id !== "paste") return;
    event.preventDefault();
    take(new File([event.clipboardData.getData("text/plain")], document.getElementById("pasted").textContent));
  });
  document.addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    take(event.dataTransfer.files[0]);
  });
})();
