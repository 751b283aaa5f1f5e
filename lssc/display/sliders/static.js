// Each copy of this script starts the explorers that no other copy has started.
document.querySelectorAll(".lssc-explorer[data-frames]").forEach(async (root) => {
  const bytes = Uint8Array.from(atob(root.dataset.frames), (c) => c.charCodeAt(0));
  delete root.dataset.frames;
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const { tags, frames, texts } = await new Response(stream).json();
  const sliders = [...root.querySelectorAll(":scope > label > input")];
  const stage = root.querySelector(":scope > div");
  let latest;

  // Without a focus stop, what scrolls sideways could not be read by keyboard.
  function makeReachable() {
    for (const piece of stage.firstChild.children) {
      if (piece.scrollWidth > piece.clientWidth + 1) piece.tabIndex = 0;
    }
  }

  async function show() {
    let index = 0;
    sliders.forEach((slider, i) => {
      const text = texts[i][slider.value];
      slider.setAttribute("aria-valuetext", text);
      slider.nextElementSibling.textContent = text;
      index = index * texts[i].length + Number(slider.value);
    });
    const next = (latest = document.createElement("div"));
    next.innerHTML = frames[index].map((tag) => tags[tag]).join("");
    // The old frame stays until the new one can be painted, so that nothing flickers.
    await Promise.allSettled([...next.querySelectorAll("img")].map((image) => image.decode()));
    if (next !== latest) return;
    stage.replaceChildren(next.firstChild);
    makeReachable();
  }

  for (const slider of sliders) {
    slider.disabled = false;
    slider.addEventListener("input", show);
    // The book's theme turns the page on the left and right arrow keys.
    slider.addEventListener("keydown", (event) => {
      if (event.key.startsWith("Arrow")) event.stopPropagation();
    });
  }
  new ResizeObserver(makeReachable).observe(stage);
});
