// A pretend shop. It knows nothing of the assistant, and keeps its basket and orders in this browser.
const PRODUCTS = [
  { id: "bowl", name: "Sand bowl", price: 24, isFeatured: true },
  { id: "jug", name: "Moss jug", price: 38, isFeatured: true },
  { id: "plate", name: "Rust plate", price: 21, isFeatured: true },
  { id: "blue", name: "Blue mug", price: 18 },
  { id: "white", name: "White mug", price: 16 },
];

const query = new URLSearchParams(location.search);
const load = (name) => JSON.parse(localStorage.getItem(`shop/${name}`)) ?? [];
const save = (name, list) => localStorage.setItem(`shop/${name}`, JSON.stringify(list));
const find = (selector) => document.querySelector(selector);

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}
const list = (selector, lines, ifNone) =>
  find(selector).replaceChildren(...(lines.length ? lines : [ifNone]).map((line) => make("li", {}, line)));
const pictureOf = ({ id }) => make("div", { className: `picture ${id}` });
const linesOf = (basket) => basket.map(({ name, count }) => `${count} × ${name}`);

const basketLink = make("a", { href: "checkout.html" });
function countBasket() {
  basketLink.textContent = `Basket (${load("basket").reduce((sum, { count }) => sum + count, 0)})`;
}

const PAGES = {
  index() {
    const words = query.get("q")?.toLowerCase().split(/\s+/).filter(Boolean);
    if (words) find("h1").textContent = `Results for “${query.get("q")}”`;
    const matches = ({ name }) => words.some((word) => name.toLowerCase().includes(word.replace(/s$/, "")));
    const cardOf = (product) =>
      make(
        "div",
        {},
        pictureOf(product),
        make("a", { href: `product.html?id=${product.id}` }, product.name),
        ` $${product.price}`,
      );
    list("#products", PRODUCTS.filter(words ? matches : ({ isFeatured }) => isFeatured).map(cardOf), "Nothing found.");
  },
  product() {
    const product = PRODUCTS.find(({ id }) => id === query.get("id"));
    if (!product) return;
    find("h1").textContent = product.name;
    find("#price").textContent = `$${product.price}, thrown by hand and safe in a dishwasher.`;
    find("#picture").append(pictureOf(product));
    find("#add").addEventListener("click", () => {
      if (!find("#quantity").reportValidity()) return;
      save("basket", [...load("basket"), { name: product.name, count: find("#quantity").valueAsNumber || 1 }]);
      find("#added").textContent = "Added to your basket.";
      countBasket();
    });
  },
  checkout() {
    list("#basket", linesOf(load("basket")), "Your basket is empty.");
    find("main button").disabled = !load("basket").length;
    find("main form").addEventListener("submit", () => {
      save("orders", [...load("orders"), `${linesOf(load("basket")).join(", ")} to ${find("main select").value}`]);
      save("basket", []);
    });
  },
  thanks() {
    find("#latest").textContent = `Your pretend order: ${load("orders").at(-1) ?? "none"}.`;
  },
  orders: () => list("#orders", load("orders"), "None yet."),
};

const search = make("input", {
  type: "search",
  name: "q",
  ariaLabel: "Search the shop",
  placeholder: "Search the shop",
});
document.body.prepend(
  make(
    "header",
    {},
    make("a", { href: "index.html", className: "brand" }, "Kiln and Clay"),
    make("form", { action: "index.html", role: "search" }, search, make("button", {}, "Search")),
    make("nav", {}, make("a", { href: "orders.html" }, "Your orders"), basketLink),
  ),
);
// Also on coming back to a page that the browser kept.
addEventListener("pageshow", countBasket);
countBasket();
PAGES[/(\w+)(\.html)?$/.exec(location.pathname)?.[1] ?? "index"]?.();
