// Warns before the session ends, and has the screen cleared once it has. The server keeps the time.
(() => {
  const cohortgate = (window.cohortgate ??= {});
  const WARN_IDLE = 120;
  const WARN_END = 600;
  const ASK_EVERY = 60;
  let used = Date.now();
  let timer;

  cohortgate.idleSeconds = () => Math.floor((Date.now() - used) / 1000);

  const warning = () => document.getElementById("session-warning");
  const minutes = (seconds) => (seconds > 60 ? `${Math.ceil(seconds / 60)} minutes` : "a minute");

  function words({ idle, all }) {
    if (idle < all && idle <= WARN_IDLE) {
      return `You will be signed out within ${minutes(idle)}. Click or press a key to stay signed in.`;
    }
    return all <= WARN_END ? `Your session ends within ${minutes(all)}. Send what you are writing, then sign in again.` : "";
  }

  cohortgate.checkSession = async () => {
    const left = await cohortgate.quietly("/_session").then((answer) => answer.json()).catch(() => null);
    const text = left ? words(left) : warning().textContent;
    if (warning().textContent !== text) warning().textContent = text;
    text ? warning().showPopover?.() : warning().hidePopover?.();
    clearTimeout(timer);
    timer = setTimeout(cohortgate.checkSession, 1000 * Math.min(ASK_EVERY, left?.idle ?? ASK_EVERY, left?.all ?? ASK_EVERY) + 500);
  };

  function use() {
    const awaited = cohortgate.idleSeconds() >= ASK_EVERY;
    used = Date.now();
    if (awaited) cohortgate.checkSession();
  }

  for (const kind of ["pointerdown", "keydown", "wheel"]) addEventListener(kind, use, { capture: true, passive: true });
  // A sleeping laptop's timers stand still.
  document.addEventListener("visibilitychange", () => document.hidden || cohortgate.checkSession());
  timer = setTimeout(cohortgate.checkSession, 1000 * ASK_EVERY);
})();
