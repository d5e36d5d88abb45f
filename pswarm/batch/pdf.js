// Gathers the book's pages into the open one, so that Chromium prints them as one document.
// A page is {name, address, html, part, within}. See pdf.py.
async ({title, author, pages}) => {
  const article = document.querySelector("article");
  const names = new Map(pages.map(page => [page.address, page.name]));
  const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));

  // The id in this document of an address in the built book, or null if it is no page of the book.
  function target(address) {
    const name = names.get(address.href.split("#")[0]);
    if (!name) return null;
    return address.hash ? `${name}--${decodeURIComponent(address.hash.slice(1))}` : name;
  }

  function adopt(page) {
    const source = new DOMParser().parseFromString(page.html, "text/html").querySelector("article");
    const all = selector => [...source.querySelectorAll(selector)];
    // Set-up code goes, and so do the verdicts that each chapter's last page repeats.
    all(".pswarm-verdicts, .headerlink").forEach(each => each.remove());
    all(".tag_hide-input").forEach(cell => cell.querySelector("details")?.remove());
    all("details").forEach(each => { each.open = true; });
    all("[id]").filter(each => !each.closest(".animation")).forEach(each => { each.id = `${page.name}--${each.id}`; });
    all("img[src]").forEach(image => { image.src = new URL(image.getAttribute("src"), page.address); });
    for (const link of all("a[href]")) {
      const address = new URL(link.getAttribute("href"), page.address);
      if (target(address)) link.href = "#" + target(address);
      else if (address.protocol === "file:") link.replaceWith(...link.childNodes); // a download
    }
    // Unlike innerHTML, a fragment runs its scripts, which draw the live figures.
    const fragment = document.createRange().createContextualFragment(source.innerHTML);
    add(article, "div", {id: page.name, className: "pdf-page"}).append(fragment);
    return source.querySelector("h1").textContent;
  }

  await MathJax.startup.promise;
  document.title = title;
  article.replaceChildren();
  const cover = add(article, "div", {className: "pdf-title"});
  add(cover, "h1", {textContent: title});
  add(cover, "p", {textContent: author});
  const contents = add(article, "div", {className: "pdf-page pdf-contents"});
  add(contents, "h1", {textContent: "Contents"});

  const titles = pages.map(adopt);
  pages.forEach((page, k) => {
    if (page.part && page.part !== pages[k - 1].part) add(contents, "h2", {textContent: page.part});
    const line = add(contents, "a", {href: "#" + page.name, className: page.within ? "within" : "", textContent: titles[k]});
    add(line, "i");
    add(line, "span", {textContent: "0"}); // its page number, once that is known
  });
  for (const link of article.querySelectorAll("a[href^='#']")) {
    const id = link.getAttribute("href").slice(1);
    if (!document.getElementById(id)) throw new Error(`a link leads to ${id}, which is not in the book`);
  }
  await MathJax.typesetPromise();
  await Promise.all([document.fonts.ready, ...[...document.images].map(image => image.decode())]);
  return titles;
}
