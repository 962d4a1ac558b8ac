// Sends a form that has files, and shows how far they have got: `fetch` does not tell.
(() => {
  const cohortgate = (window.cohortgate ??= {});
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0)} MB`;

  // The server has the same limits. This saves waiting for its answer.
  function pastLimit({ files, dataset: { mostFiles, mostBytes } }) {
    const bytes = [...files].reduce((sum, file) => sum + file.size, 0);
    if (files.length > mostFiles) return `That is ${files.length} files, and the limit is ${mostFiles}.`;
    if (bytes > mostBytes) return `That is ${megabytes(bytes)}, and the limit is ${megabytes(mostBytes)}. Pack the files into a zip.`;
  }

  function meter(form) {
    const [line, bar, words] = ["p", "progress", "span"].map((name) => document.createElement(name));
    line.className = "upload-progress";
    bar.ariaLabel = "Upload";
    line.append(bar, words);
    form.append(line);
    const show = ({ loaded, total }) => {
      loaded < total ? (bar.value = loaded / total) : bar.removeAttribute("value");
      words.textContent = loaded < total ? `${Math.floor((100 * loaded) / total)}% of ${megabytes(total)}` : "Reading the files…";
    };
    return { show, remove: () => line.remove() };
  }

  // Resolves to the form's answer, as `post` in forms.js does.
  cohortgate.upload = (form, url, headers) => {
    const refusal = [...form.querySelectorAll("[type=file]")].map(pastLimit).find(Boolean);
    if (refusal) return Promise.resolve({ refusal });
    const progress = meter(form);
    return new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      request.open("POST", url);
      for (const header of Object.entries(headers)) request.setRequestHeader(...header);
      request.responseType = "json";
      request.upload.onprogress = progress.show;
      request.onloadend = () => {
        if (!request.response?.message) progress.remove();
        if (request.status === 401) resolve({ leave: `/sign-in?next=${encodeURIComponent(cohortgate.here())}` });
        else if (request.status === 413) resolve({ refusal: "That is more than the server accepts at once." });
        else request.response ? resolve(request.response) : reject();
      };
      request.send(new FormData(form));
    });
  };
})();
