// Sends the forms of components/forms.py, and draws their fields.
(() => {
  const cohortgate = (window.cohortgate ??= {});
  const UNANSWERED = "The server did not answer. Check whether this was recorded before you try again.";

  cohortgate.Control = ({ attrs: { tag = "input", ...attrs }, children }) =>
    React.createElement(tag, attrs, children ?? undefined);

  cohortgate.applyConditions = () => {
    for (const part of document.querySelectorAll("[data-only-if]")) {
      const entered = new FormData(part.closest("form")).getAll(part.dataset.onlyIf);
      part.hidden = part.disabled = !part.dataset.values.split("\n").some((value) => entered.includes(value));
    }
  };

  function choose(form) {
    // An output may have changed the address since the page's own choices were drawn.
    const ofPage = form.matches(".choices") && !form.closest("[data-output]");
    const target = new URL(ofPage ? cohortgate.here() : form.getAttribute("action"), location);
    for (const { name } of form.elements) target.searchParams.delete(name);
    const entries = new FormData(form);
    for (const name of new Set(entries.keys())) {
      const value = entries.getAll(name).join(",");
      if (value) target.searchParams.set(name, value);
    }
    cohortgate.follow(form, target.pathname + target.search);
  }

  async function post(form) {
    const token = document.cookie.match(/(?:^|; )_csrf_token=([^;]*)/)?.[1];
    const url = `${form.getAttribute("action")}?page=${encodeURIComponent(cohortgate.here())}`;
    const headers = { "X-CSRFToken": token };
    if (form.querySelector("[type=file]")) return cohortgate.upload(form, url, headers);
    const response = await fetch(url, { method: "POST", headers, body: new FormData(form) });
    if (response.redirected) return { leave: response.url };
    if (response.status === 413) return { refusal: "That is more than the server accepts at once." };
    return response.json();
  }

  async function send(form) {
    if (form.ariaBusy) return;
    const refusal = form.querySelector(".refusal");
    refusal?.replaceChildren();
    form.ariaBusy = "true";
    const answer = await post(form).catch(() => ({ refusal: UNANSWERED }));
    if (answer.leave) return location.assign(answer.leave);
    if (answer.refusal) {
      refusal ? (refusal.textContent = answer.refusal) : cohortgate.say(answer.refusal);
      refusal?.scrollIntoView({ block: "nearest" });
    } else if (answer.preview) {
      cohortgate.showInPanel(answer.preview);
    } else {
      cohortgate.say(answer.message);
      answer.go_to ? cohortgate.go(answer.go_to) : cohortgate.refresh();
      // The form stays busy until the new page replaces it, so that nothing is sent twice. A panel has closed.
      return form.closest("dialog") && cohortgate.emptyPanel();
    }
    form.ariaBusy = null;
  }

  document.addEventListener("submit", (event) => {
    const method = event.target.getAttribute("method");
    if (method === "dialog") return;
    event.preventDefault();
    method === "get" ? choose(event.target) : send(event.target);
  });

  document.addEventListener("input", ({ target }) => target.form?.toggleAttribute("data-begun", true));

  document.addEventListener("change", ({ target }) => {
    cohortgate.applyConditions();
    if (target.form?.matches(".choices") && target.type !== "search") choose(target.form);
  });
})();
