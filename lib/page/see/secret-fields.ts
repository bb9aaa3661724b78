// Which fields are for a password, a card or a one-time code.
import { type LabelFinder, referredBy } from "./drawn.js";
import { fold } from "./text.js";

// These are matched against lower-case words without accents or punctuation.
const PASSWORD =
  /pass ?(wor[dt]|wd|code|phrase)|\bpwd?\b|^(user )?pass$|\bpin\b(?! code)|kennwort|mot de passe|contrasena|\bsenha|wachtwoord|has[lł]o\b|losenord|пароль|密[码碼]|パスワード|暗証番号|비밀번호/;
const CARD =
  /\b(cc|card) ?(num|no\b|nr\b|code)|(credit|debit) ?card|\b(cv[vcn]|csc|ccv)|security ?code|(karten|kaart|kort)nummer|prufn|sicherheitscode|cryptogramme|numero d\w+ (la )?(cart[ea]|tarjeta)|cod\w+ d[ei] (segur|secur|sicur)|номер карты|卡[号號]|カード番号|セキュリティコード|카드 ?번호/;
const CODE =
  /\b(t?otp|2 ?fa|mfa)|(one ?time|verif\w*|auth\w*|sms|login|recovery|backup|factor|digit) ?code|(einmal|bestatigungs)code|cod\w+ d[ei] verifica|код подтверждения|验证码|驗證碼|(認証|確認)コード|인증 ?번호/;
const CARD_EXPIRY = /\b(cc|card) ?exp|\bexp ?(month|year)/;
/** Passports and offers expire too, so this counts only in a form that takes a card. */
const EXPIRY =
  /\bexp(ir|date|\b)|valid (thru|until)|^mm (yy|aa|jj)|ablauf|gultig|caduc|vencim|validade|scadenza|срок|有効期限|有效期/;
const ORDINARY = /\b(hint|name|card type|loyalty|library|promo|coupon|search|zip|postal)\b|\b(card)?holder/;

const SECRET_AUTOCOMPLETE = /password|one-time-code|cc-(number|csc|exp)/i;
const TAKES_TEXT = /^(text|tel|number|month|password)$/;
const BOX = 'input[maxlength="1"], input[size="1"]';

/** Fields that have shown dots. One stays secret when a "show" button turns it into plain text. */
export const masked = new WeakSet<Element>();

/** The boxes of a code that is typed one character to a box, if this is one of them. */
export function boxesWith(field: Element): Element[] {
  let group = field.matches(BOX) ? field.parentElement : null;
  for (let level = 0; group && group.childElementCount < 20 && level < 4; level++, group = group.parentElement) {
    const boxes = group.querySelectorAll(BOX);
    if (boxes.length > 3) return boxes.length > 8 ? [] : [...boxes];
  }
  return [];
}

/** For one look at the page. */
export function secretTest(labelsOf: LabelFinder): (element: Element) => boolean {
  const verdicts = new Map<Element, boolean>();
  const takesCard = new Map<Node, boolean>();

  function isCalled(field: Element, patterns: RegExp[], captions: (Element | null | undefined)[] = []): boolean {
    const labels = [...labelsOf(field), ...referredBy(field, "aria-labelledby"), ...captions];
    return [
      ...["name", "id", "placeholder", "aria-label", "title", "autocomplete"].map((name) => field.getAttribute(name)),
      ...labels.map((label) => label?.textContent),
    ].some((hint) => {
      if (!hint) return false;
      const words = fold(hint.replace(/([a-z])([A-Z])/g, "$1 $2"))
        .replace(/[^\p{L}\d]+/gu, " ")
        .trim();
      return patterns.some((pattern) => pattern.test(words)) && !ORDINARY.test(words);
    });
  }

  function isBesideCard(field: HTMLInputElement): boolean {
    const form = field.form ?? (field.getRootNode() as Document);
    if (!takesCard.has(form))
      takesCard.set(
        form,
        [...form.querySelectorAll("input")].some((one) => isCalled(one, [CARD])),
      );
    return !!takesCard.get(form);
  }

  function judge(field: HTMLInputElement): boolean {
    const isSelect = field.localName === "select";
    const security = getComputedStyle(field).getPropertyValue("-webkit-text-security");
    if (field.type === "password" || /disc|circle|square/.test(security)) masked.add(field);
    if (masked.has(field)) return true;
    const autocomplete = field.getAttribute("autocomplete") ?? "";
    // Comboboxes say "new-password" to turn the browser's suggestions off.
    if (SECRET_AUTOCOMPLETE.test(autocomplete)) return !field.matches("[role=combobox][autocomplete=new-password]");
    if (!(isSelect || TAKES_TEXT.test(field.type)) || /postal|address|name|email/.test(autocomplete)) return false;
    if (boxesWith(field).length || isCalled(field, isSelect ? [CARD_EXPIRY] : [PASSWORD, CARD, CODE, CARD_EXPIRY]))
      return true;
    const legend = field.closest("fieldset")?.firstElementChild;
    return isCalled(field, [EXPIRY], [legend?.localName === "legend" ? legend : null]) && isBesideCard(field);
  }

  return (element) => {
    if (!/^(input|select|textarea)$/.test(element.localName) && !element.hasAttribute("contenteditable")) return false;
    if (!verdicts.has(element)) verdicts.set(element, judge(element as HTMLInputElement));
    return !!verdicts.get(element);
  };
}
