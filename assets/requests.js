// What every request shares: a sign that it is under way, and no silent failure.
(() => {
  const cohortgate = (window.cohortgate ??= {});
  const send = window.fetch.bind(window);
  let underWay = 0;
  let fading;

  function count(change) {
    underWay += change;
    document.documentElement.toggleAttribute("data-busy", underWay > 0);
  }

  cohortgate.here = () => location.pathname + location.search;

  cohortgate.say = (text, lasting = false) => {
    const message = document.getElementById("message");
    message.textContent = text;
    clearTimeout(fading);
    if (!lasting) fading = setTimeout(() => (message.textContent = ""), 8000);
  };

  function failed(resource, { refusal = "The server did not answer." } = {}) {
    if (String(resource).includes("/_dash-")) {
      cohortgate.say(`${refusal} What you see may be out of date. Reload the page.`, true);
    }
  }

  window.fetch = async (resource, options) => {
    count(+1);
    try {
      const response = await send(resource, options);
      if (response.status === 401) {
        // Dash would leave the study on the screen of someone who is no longer signed in.
        document.body.hidden = true;
        location.replace(`/sign-in?next=${encodeURIComponent(cohortgate.here())}`);
        return new Promise(() => {});
      }
      if (!response.ok) failed(resource, await response.clone().json().catch(() => ({})));
      return response;
    } catch (error) {
      failed(resource);
      throw error;
    } finally {
      count(-1);
    }
  };

  // Back, after signing out, must not restore a page from the browser's memory.
  window.addEventListener("pageshow", (event) => event.persisted && location.reload());
})();
