import { html } from "pointsman";
import { field, group, invalid, repeat, type ValueOf } from "pointsman/forms";

export const ROOMS = { garden: "Garden room, for two", loft: "The loft, for four", barn: "The barn, for six" };
const BEDS = { garden: 2, loft: 4, barn: 6 };

const address = group("Address for the invoice", {
  street: field.text("Street", { maxLength: 100, autocomplete: "street-address" }),
  town: field.text("Town", { maxLength: 100, autocomplete: "address-level2" }),
});

const contact = group("About you", {
  name: field.text("Your name", { maxLength: 100, autocomplete: "name" }),
  email: field.email("Email address", { hint: "We write only about this booking.", autocomplete: "email" }),
  address: address.optional(),
});

const stay = group("Your stay", {
  arrive: field.date("Arrive"),
  leave: field.date("Leave"),
  room: field.radio("Room", ROOMS),
})
  .check(({ arrive, leave }) => leave > arrive || "You must leave after you arrive.")
  .layout(
    ({ label, errors, attributes, members }) => html`<fieldset class="pm-group"${attributes}>
${label}${errors}<div class="pair">${members.arrive}${members.leave}</div>${members.room}</fieldset>`,
  );

const guest = group({
  name: field.text("Name", { maxLength: 100 }),
  age: field.number("Age", { min: 0, max: 120, step: 1 }),
  diet: field.checkboxes("Diet", ["Vegetarian", "No gluten", "No nuts"]).optional([]),
}).layout(({ members }) => html`<div class="pair">${members.name}${members.age}</div>${members.diet}`);

export const bookingForm = group({
  contact,
  stay,
  guests: repeat("Guests", guest, { item: "Guest", min: 1, max: 6, hint: "Count yourself too." }).check(
    (guests) => guests.some(({ age }) => age >= 18) || "At least one guest must be an adult.",
  ),
  extras: html`<h2>Anything else</h2>`,
  voucher: field
    .file("Gift voucher", { accept: [".pdf", "image/*"], maxSize: 2e6, hint: "A PDF or a photo, of up to 2 MB." })
    .optional(),
  wishes: field.textarea("Wishes", { maxLength: 1000, rows: 3 }).optional(""),
  terms: field.checkbox("I accept the house rules", { required: true }),
  intent: field.submit({ book: "Book now", hold: "Hold for a week" }),
}).check(({ stay, guests }) => {
  const beds = BEDS[stay.room];
  return guests.length <= beds || invalid({ "stay.room": `That room has only ${beds} beds.` });
});

export type Booking = ValueOf<typeof bookingForm>;
