// Moves between pages without reloading. The address is the whole state: the server draws what it names.
(() => {
  const cohortgate = (window.cohortgate ??= {});
  const root = document.documentElement;
  let serial = 0;
  let arrival = {};
  let timer;

  // `scroll` and `focus` say where the reader should be once the page is drawn.
  function load(place) {
    arrival = place;
    clearTimeout(timer);
    root.toggleAttribute("data-leaving", true);
    cohortgate.closePanel();
    dash_clientside.set_props("address", { data: { href: cohortgate.here(), serial: ++serial } });
  }

  // Asks for a part of the page on the screen, on the evidence that the page was drawn on.
  cohortgate.ask = (store, request) => {
    const evidence = Number(document.querySelector(".shell").dataset.evidence);
    dash_clientside.set_props(store, { data: { ...request, href: cohortgate.here(), evidence, at: Date.now() } });
  };

  cohortgate.focused = () => {
    const { name, tagName, textContent } = document.activeElement;
    return tagName === "A" ? { text: textContent } : { name };
  };

  cohortgate.refocus = ({ name, text }, within) => {
    const candidates = [...within.querySelectorAll("a, [name]")];
    const same = candidates.find((element) => (text ? element.textContent === text : name && element.name === name));
    const target = same ?? (within.matches("main") ? within : candidates[0]);
    target?.focus({ preventScroll: true });
    if (target?.type === "search") target.setSelectionRange(target.value.length, target.value.length);
  };

  cohortgate.refresh = () => load({ scroll: scrollY, focus: cohortgate.focused() });

  cohortgate.go = (href) => {
    const samePage = new URL(href, location).pathname === location.pathname;
    history.replaceState({ ...history.state, scroll: scrollY }, "");
    history.pushState({}, "", href);
    samePage ? cohortgate.refresh() : load({ scroll: 0, focus: {} });
  };

  function arrive() {
    const shell = document.querySelector(`[data-serial="${serial}"] .shell`);
    if (!shell) return;
    document.title = shell.dataset.title;
    cohortgate.applyConditions();
    if (arrival.focus) cohortgate.refocus(arrival.focus, shell.querySelector("main"));
    const links = shell.querySelector(".sidebar nav");
    links.scrollTop = (links.querySelector("[aria-current]")?.offsetTop ?? 0) - links.clientHeight / 2;
    scrollTo(0, arrival.scroll ?? 0);
    if (location.hash && !arrival.scroll) reveal(location.hash);
    root.removeAttribute("data-leaving");
    if (arrival.panel) cohortgate.openPanel(arrival.panel);
    const seconds = shell.querySelector("[data-refresh]")?.dataset.refresh;
    if (seconds) timer = setTimeout(refreshIfIdle, 1000 * seconds);
  }

  function reveal(hash) {
    const target = document.getElementById(hash.slice(1));
    target?.setAttribute("tabindex", -1);
    target?.focus({ preventScroll: true });
    target?.scrollIntoView();
  }

  function refreshIfIdle() {
    const busy = document.querySelector("form[data-begun], form details[open], details[open] form, :is(select, textarea):focus, dialog[open]");
    if (busy) timer = setTimeout(refreshIfIdle, 1000);
    else cohortgate.refresh();
  }

  cohortgate.Drawn = ({ children, attrs: { serial, output } }) => {
    React.useEffect(() => {
      if (serial) output ? cohortgate.redrawn(output) : arrive();
      else if (!output) setTimeout(() => load(history.state ?? {})); // Dash is ready for the first page.
    }, [serial]);
    // A new key gives a new page, so that nothing typed into the last one stays in its fields.
    return React.createElement("div", output ? {} : { key: serial, "data-serial": serial }, children);
  };

  document.addEventListener("click", (event) => {
    const menu = event.target.closest(".menu");
    if (!event.target.closest(".sidebar")) {
      document.querySelector(".menu")?.setAttribute("aria-expanded", menu?.ariaExpanded === "false");
    }
    const link = event.target.closest("a[href^='/']:not([target]), a[href^='#']");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const href = link.getAttribute("href");
    href.startsWith("#") ? reveal(href) : cohortgate.follow(link, href);
  });

  history.scrollRestoration = "manual";
  root.toggleAttribute("data-leaving", true);
  window.addEventListener("popstate", () => load({ focus: {}, ...history.state }));
  window.addEventListener("pagehide", () => history.replaceState({ ...history.state, scroll: scrollY }, ""));
})();
