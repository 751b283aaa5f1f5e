// Typesets the mathematics, then shrinks whatever is wider than the paper.
function shrinkToFit(selector) {
  const sizes = [...document.querySelectorAll(selector)].map((element) => {
    const holder = element.parentElement.closest("div, p, li, dd, section, article");
    const { paddingLeft, paddingRight } = getComputedStyle(holder);
    const room = holder.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight);
    const width = Math.max(element.scrollWidth, element.getBoundingClientRect().width);
    return [element, room / width];
  });
  for (const [element, scale] of sizes) if (scale < 0.998) element.style.zoom = 0.98 * scale;
}

window.MathJax = {
  options: { enableMenu: false, menuOptions: { settings: { assistiveMml: false } } },
  chtml: { matchFontHeight: false, scale: 1.08 },
  startup: {
    elements: [".math"],
    async pageReady() {
      await MathJax.startup.defaultPageReady();
      // A browser asks for a font only once it has laid out something in it.
      document.body.getBoundingClientRect();
      await document.fonts.ready;
      shrinkToFit("table");
      shrinkToFit("mjx-container");
      // The title is how the program that prints knows that this has happened.
      document.title = document.querySelector("h1").textContent;
    },
  },
};
