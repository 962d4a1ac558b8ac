// The side panel. What it shows is kept in the history, so that Back from a participant opens it again.
(() => {
  const cohortgate = (window.cohortgate ??= {});
  const panel = () => document.getElementById("panel");
  const remember = (opened) => history.replaceState({ ...history.state, panel: opened }, "");

  cohortgate.showInPanel = (children) => {
    dash_clientside.set_props("panel-content", { children });
    if (!panel().open) panel().showModal();
    panel().scrollTo(0, 0);
  };

  function request(opened) {
    cohortgate.showInPanel("Loading…");
    cohortgate.ask("records", opened);
  }

  cohortgate.openPanel = (opened) => {
    remember(opened);
    request(opened);
  };

  cohortgate.emptyPanel = () => dash_clientside.set_props("panel-content", { children: null });
  cohortgate.closePanel = () => panel().close();

  document.addEventListener("click", ({ target }) => {
    const opener = target.closest("[data-records]");
    if (opener?.matches(".source")) request({ ...opener.dataset, source: true });
    else if (opener) cohortgate.openPanel({ ...opener.dataset });
    else if (target.matches(".panel-back")) request(history.state.panel);
    else if (target === panel()) panel().close(); // The backdrop
  });

  // A panel that closes because the page is changing is still remembered.
  document.addEventListener("close", () => document.querySelector("[data-leaving]") || remember(null), true);
})();
