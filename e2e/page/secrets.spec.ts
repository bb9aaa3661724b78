import { expect, test } from "../support/fixtures.ts";
import { attachReader, openReader } from "./reader.ts";

const labelled = (label) => `<label>${label} <input></label>`;
const inputs = (...attributes) => attributes.map((one) => `<input ${one}>`);

const SECRET = [
  ...inputs("type=password", 'autocomplete="billing cc-number"', "autocomplete=one-time-code", "autocomplete=cc-exp"),
  ...inputs(
    "name=cardNumber",
    "name=card[cvc]",
    "id=user_pwd",
    "placeholder=CVV2",
    'aria-label="2FA code"',
    'placeholder="MM / YY"',
  ),
  ...inputs('style="-webkit-text-security: disc"'),
  ...[
    "Type your password",
    "Security code",
    "Expiry date",
    "PIN",
    "Verification code",
    "Passwort",
    "Mot de passe",
    "Contraseña",
  ].map(labelled),
  ...["Kreditkartennummer", "Numéro de carte", "Número de tarjeta", "Пароль", "验证码", "パスワード", "비밀번호"].map(
    labelled,
  ),
];
const ORDINARY = [
  ...["Postcode", "Promo code", "Gift card message", "Passenger", "Shipping", "Passport number", "PIN code"].map(
    labelled,
  ),
  ...["Name on card", "Credit card holder", "Loyalty card number", "Password hint", "Boarding pass", "Experience"].map(
    labelled,
  ),
  ...inputs("autocomplete=cc-name", "name=zip_code", "name=country_code", "maxlength=1"),
];

const fillAll = (page) =>
  page.evaluate(() => {
    for (const [index, input] of document.querySelectorAll("input").entries()) input.value = `value${index}x`;
  });

test("a secret field shows only whether it is filled", async ({ page }) => {
  const reader = await openReader(page, SECRET.join(""));
  const notMarked = (outline, mark) => outline.split("\n").filter((line) => !line.endsWith(`[secret=${mark}] [ref]`));
  expect(notMarked(await reader.outline(), "empty")).toEqual([]);
  await fillAll(page);
  expect(notMarked(await reader.outline(), "filled")).toEqual([]);
  expect(await reader.read({ search: "value" })).toContain("Nothing matches");
});

test("ordinary fields are not taken for secrets", async ({ page }) => {
  const passport = `<form>${labelled("Expiry date")}</form>`;
  const reader = await openReader(page, `<form>${ORDINARY.join("")}<input name="cvc"></form>${passport}`);
  await fillAll(page);
  const outline = await reader.outline();
  expect(outline.match(/.*secret.*/g)).toHaveLength(1);
  expect(outline.match(/value\d+x/g)).toHaveLength(ORDINARY.length + 1);
});

test("code boxes and expiry selects are secret, and so are their copies", async ({ page }) => {
  const boxes = [..."739184"].map((digit) => `<span><input maxlength="1" value="${digit}"></span>`).join("");
  const reader = await openReader(
    page,
    `<div>${boxes}</div><form><input name="cardnumber"><fieldset><legend>Expires</legend>
    <select><option>10<option selected>11</select><select><option selected>2031</select></fieldset></form>
    <p>Code 739 184, until 11/31</p>`,
  );
  const outline = await reader.outline();
  expect(outline).not.toMatch(/\d/);
  expect(outline).toContain("Code [secret], until [secret]");
});

test("a password stays secret when it is shown, even before the first look", async ({ page }) => {
  const field = `<input type="password" aria-label="Key"><button onclick="this.previousSibling.type = 'text'">Show</button>`;
  const reader = await openReader(
    page,
    `${field}<div><template shadowrootmode="open">${field}</template></div><div id="late"></div>`,
  );
  await page.evaluate((html) => {
    document.querySelector("#late").attachShadow({ mode: "open" }).innerHTML = html;
  }, field);
  for (const index of [0, 1, 2]) {
    await page.getByText("Show").nth(index).click();
    await page.getByLabel("Key").nth(index).fill(`hunter${index}`);
  }
  const outline = await reader.outline();
  expect(outline.match(/secret=filled/g)).toHaveLength(3);
  expect(outline).not.toContain("hunter");
});

test("a copy is masked in names, text, links and the title, even once its field is gone", async ({ page }) => {
  const reader = await openReader(
    page,
    `<input id="card" autocomplete="cc-number"><input id="key" type="password"><button aria-labelledby="card key">Pay</button>`,
  );
  await page.locator("#card").fill("4242 4242 4242 4242");
  await page.locator("#key").fill('a"b c&(d');
  expect(await reader.outline()).not.toMatch(/4242|c&/);
  await page.locator("#key").fill("tr0ub&dor");
  await page.evaluate(() => {
    document.title = "4242424242424242";
    document.body.innerHTML = `<p><b>4242</b>-4242-4242-4242</p><div style="display: flex">${"<i>4242</i>".repeat(4)}</div>
      <hr><button aria-label='a"b c&amp;(d'></button><a href="/x/tr0ub%26dor">Link</a><input value="tr0ub&amp;dor">`;
  });
  const text = await reader.read();
  expect(text).not.toMatch(/4242|c&|tr0ub/);
  expect(text.match(/\[secret]/g)).toHaveLength(6);
});

test("what a GET form puts in the address is masked on the next page, and is not stored", async ({ page }) => {
  await openReader(
    page,
    `<form><input name="q" value="mugs"><input name="u[k]" type="password"><button>Go</button></form><a id="again">Again</a><p id="echo"></p>
    <script>again.href = location.href; echo.textContent = new URLSearchParams(location.search).get("u[k]")</script>`,
  );
  await page.locator("[type=password]").fill("open sesame!");
  await page.getByText("Go").click();
  await page.waitForURL(/sesame/);
  await page.evaluate(() => document.querySelector("form").remove());
  const text = await (await attachReader(page)).read();
  expect(text).not.toContain("sesame");
  expect(text).toContain("?q=mugs&u%5Bk%5D=[secret]");
  expect(text).toContain("paragraph: [secret]");
  expect(await page.evaluate(() => JSON.stringify([sessionStorage, localStorage]))).not.toContain("sesame");
});
