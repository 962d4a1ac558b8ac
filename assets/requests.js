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

  // A request that nobody is waiting for. Each one tells the server how long the reader has been idle.
  cohortgate.quietly = async (resource, options) => {
    const headers = new Headers(options?.headers);
    headers.set("X-Idle-Seconds", cohortgate.idleSeconds());
    const response = await send(resource, { ...options, headers });
    if (response.status !== 401) return response;
    // Dash would leave the study on the screen of someone who is no longer signed in.
    document.body.hidden = true;
    location.replace(`/sign-in?notice=ended&next=${encodeURIComponent(cohortgate.here())}`);
    return new Promise(() => {});
  };

  window.fetch = async (resource, options) => {
    count(+1);
    try {
      const response = await cohortgate.quietly(resource, options);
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
