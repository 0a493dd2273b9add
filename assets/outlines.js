// A map's outlines are the largest part of a project, and only a report or a link needs them on the server. So other
// requests leave them here, and they are put back into the reply before anything else sees it.
window.tbdashOutlines = (() => {
  const NEEDED_BY = /^(report|share)(:|$)/;

  function areNeeded({ inputs: [opened, , buttons] }, memory) {
    const pressed = buttons.filter(({ id, value }) => value && value !== memory.clicks?.[id.action]).map(({ id }) => id.action);
    const earlier = (opened.value.unsent ?? []).flatMap((step) => Object.keys(step.clicks));
    return [memory.running, ...pressed, ...earlier].some((action) => NEEDED_BY.test(action));
  }

  // As `_points` in figures/maps.py: closed rings, with a gap after each.
  function points(outline) {
    const [x, y] = [[], []];
    for (const ring of outline.split(",")) {
      const steps = ring.split(" ").map(Number);
      for (let at = 0; at < steps.length; at += 2) {
        x.push(steps[at] + (at && x.at(-1)));
        y.push(steps[at + 1] + (at && y.at(-1)));
      }
      x.push(steps[0], null);
      y.push(steps[1], null);
    }
    return { x, y };
  }

  function restored(text, shapes) {
    return JSON.parse(text, (key, value) => {
      if (key === "boundaries" && value?.shapes && Object.values(value.shapes).includes("")) return { ...value, shapes };
      return value?.meta?.shape && !value.x.length ? { ...value, ...points(shapes[value.meta.shape]) } : value;
    });
  }

  // Returns the request to send, and a function that completes its reply. Both belong to this one request, so neither
  // Undo nor another tab can bring the wrong outlines.
  function setAside(request) {
    const memory = request.state[0].value;
    const boundaries = memory?.project?.boundaries;
    if (!boundaries || areNeeded(request, memory)) return [request, (reply) => reply];
    const shapes = Object.fromEntries(Object.keys(boundaries.shapes).map((name) => [name, ""]));
    const value = { ...memory, project: { ...memory.project, boundaries: { ...boundaries, shapes } } };
    const complete = async (reply) => (reply.status === 200 ? new Response(JSON.stringify(restored(await reply.text(), boundaries.shapes))) : reply);
    return [{ ...request, state: [{ ...request.state[0], value }] }, complete];
  }

  return { setAside };
})();
