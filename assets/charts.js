// Plotly's script is most of a first visit's bytes, so it is fetched only once the answer is on the page.
// Dash's charts await `window.Plotly`, which this stands in for until the script replaces it.
(() => {
  let loading;
  const load = () =>
    new Promise((done, fail) => {
      const script = Object.assign(document.createElement("script"), { src: document.body.dataset.plotly });
      script.onload = () => done(window.Plotly);
      script.onerror = () => setTimeout(() => load().then(done, fail), 5000);
      document.head.append(script);
    });
  window.Plotly = { then: (done, fail) => (loading ??= load()).then(done, fail) };
})();
