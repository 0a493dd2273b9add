// Dash gives up on a request that fails. The server keeps nothing, so the same request can be sent until it is answered.
(() => {
  const FIRST_PAUSE = 500, LONGEST_PAUSE = 5000, FIRST_PATIENCE = 30000; // milliseconds
  const send = window.fetch.bind(window);
  let latest = 0;

  async function attempt(address, options, patience) {
    try {
      const reply = await send(address, { ...options, signal: AbortSignal.timeout(patience) });
      await reply.clone().arrayBuffer(); // it can also break off half way
      return reply.status >= 502 && reply.status <= 504 ? null : reply; // so a proxy says that it cannot reach tbdash
    } catch (error) {
      return error.name === "TimeoutError" ? "late" : null;
    }
  }

  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return send(address, options);
    const mine = ++latest;
    const [request, complete] = tbdashOutlines.setAside(tbdash.withEarlierSteps(JSON.parse(options.body)));
    const body = JSON.stringify(request);
    for (let pause = FIRST_PAUSE, patience = FIRST_PATIENCE; mine === latest; pause = Math.min(2 * pause, LONGEST_PAUSE)) {
      const reply = await attempt(address, { ...options, body }, patience);
      const isAnswered = reply instanceof Response;
      if (mine === latest) document.body.classList.toggle("offline", !isAnswered);
      if (isAnswered) return complete(reply);
      if (reply === "late") patience *= 2; // the server may only be slow
      await new Promise((go) => setTimeout(go, pause));
    }
    return new Response(null, { status: 204 }); // a newer request carries this one's changes
  };
})();
