// Within an output's card, a link or a choice changes the address and draws that card alone.
(() => {
  const cohortgate = (window.cohortgate ??= {});
  let serial = 0;
  let pause;

  function element(node) {
    if (!node?.type) return node;
    const { children, ...props } = node.props;
    return React.createElement(node.type.toLowerCase(), props, ...[children].flat().map(element));
  }

  cohortgate.Static = ({ attrs: { content } }) => React.useMemo(() => element(content), [content]);

  // The card's links were drawn before other cards changed the address, so only its own parameters are taken.
  function merged(output, href) {
    const own = ([name]) => name === output || name.startsWith(`${output}.`);
    const others = [...new URLSearchParams(location.search)].filter((entry) => !own(entry));
    const search = new URLSearchParams([...others, ...[...new URL(href, location).searchParams].filter(own)]);
    return location.pathname + (search.size ? `?${search}` : "");
  }

  cohortgate.follow = (element, href) => {
    const slot = element.closest("[data-output]");
    if (!slot || new URL(href, location).pathname !== location.pathname) return cohortgate.go(href);
    const { output } = slot.dataset;
    history.replaceState(history.state, "", merged(output, href));
    // Dash drops the answer to a request that another overtakes.
    if (document.querySelector(`.output[aria-busy]:not([data-output="${output}"])`)) return cohortgate.refresh();
    slot.ariaBusy = "true";
    slot.focused = cohortgate.focused();
    cohortgate.ask("output", { output, serial: ++serial });
  };

  cohortgate.redrawn = (output) => {
    const slot = document.getElementById(`output-${output}`);
    slot.ariaBusy = null;
    if (!slot.contains(document.activeElement)) cohortgate.refocus(slot.focused, slot);
    if (slot.getBoundingClientRect().bottom < 120) slot.scrollIntoView();
  };

  document.addEventListener("input", ({ target }) => {
    if (!target.matches(".choices [type=search]")) return;
    clearTimeout(pause);
    pause = setTimeout(() => target.isConnected && target.form.requestSubmit(), 350);
  });

  // A point opens its participant. Plotly's events do not bubble, so each plot is met as the pointer comes to it.
  document.addEventListener("pointerover", ({ target }) => {
    const plot = target.closest?.(".js-plotly-plot");
    if (!plot?.on || plot.opensParticipants) return;
    plot.opensParticipants = true;
    plot.on("plotly_click", ({ points: [{ customdata }] }) => {
      const href = plot.closest("[data-participant-href]").dataset.participantHref;
      const page = href.replace(/-(?=\?|$)/, encodeURIComponent(customdata));
      if (customdata && !location.pathname.endsWith(`/${encodeURIComponent(customdata)}`)) cohortgate.go(page);
    });
  });
})();
