import { type Html, html } from "pointsman";
import { formStyles } from "pointsman/forms";
import { type Booking, ROOMS, voucherLink } from "./booking.ts";

/** A screen reader announces the title first, so it says when the form has errors. */
export function layout(title: string, content: Html, status = 200): Html {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${status >= 400 && "Error: "}${title}</title>
<style>
  :root { color-scheme: light dark; background: Canvas; font: 1rem/1.5 system-ui, sans-serif }
  :root { --pm-accent: light-dark(#1c6b4a, #7fd6ac) }
  body { max-width: 38rem; margin: 3rem auto; padding: 0 1rem; overflow-wrap: anywhere }
  a:not(.pm-summary a) { color: var(--pm-accent) }
  h2 { margin: 2rem 0 0.5rem; font-size: 1.25rem; font-weight: 600 }
  .pm-group .pm-group .pm-group > legend { font-size: 1.1rem }
  dl { display: grid; grid-template-columns: fit-content(45%) 1fr; gap: 0.5rem 2rem }
  dt { font-weight: 600 }
  dd { margin: 0; white-space: pre-wrap }
  ${formStyles}
</style>
<main><h1>${title}</h1>${content}</main>
</html>`;
}

export function bookingView(id: string, { contact, stay, guests, voucher, tip, wishes, intent }: Booking): Html {
  const { name, email, address } = contact;
  const people = guests.map(({ name, age, diet }) => [name, age, ...diet].join(", "));
  return layout(
    intent === "book" ? "Your room is booked" : "Your room is held",
    html`<dl>
<dt>For</dt><dd>${name} (${email})</dd>
${address && html`<dt>Invoice to</dt><dd>${[address.street, address.town, address.postcode].filter(Boolean).join(", ")}</dd>`}
<dt>Room</dt><dd>${ROOMS[stay.room]}</dd>
<dt>Dates</dt><dd>${stay.arrive} to ${stay.leave}</dd>
<dt>Guests</dt><dd>${people.join("\n")}</dd>
${voucher && html`<dt>Voucher</dt><dd>${voucherLink(id, voucher)}</dd>`}
${tip !== undefined && html`<dt>Tip</dt><dd>£${tip.toFixed(2)}</dd>`}
${wishes && html`<dt>Wishes</dt><dd>${wishes}</dd>`}
</dl>
<p><a href="/bookings/${id}/edit">Change this booking</a> or <a href="/">make another</a>.</p>`,
  );
}
