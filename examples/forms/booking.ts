import { type Html, html } from "pointsman";
import { defineError, defineField, field, group, invalid, repeat, type ValueOf } from "pointsman/forms";

export const ROOMS = { garden: "Garden room, for two", loft: "The loft, for four", barn: "The barn, for six" };
const BEDS = { garden: 2, loft: 4, barn: 6 };

type RoomError = { code: "taken" } | { code: "tooSmall"; beds: number };

/** Errors as data. Their text is all here, and a form's `messages` could translate it. */
export const roomError = defineError((error: RoomError) =>
  error.code === "taken" ? "That room is taken on those dates." : `That room has only ${error.beds} beds.`,
);

/** A new kind of field, which turns "ls14ap" into "LS1 4AP". */
const postcode = defineField({
  attributes: { autocomplete: "postal-code", autocapitalize: "characters" },
  parse(text, { label }) {
    const parts = /^([a-z]{1,2}\d[a-z\d]?)\s*(\d[a-z]{2})$/i.exec(text);
    return parts ? `${parts[1]} ${parts[2]}`.toUpperCase() : invalid(`“${label}” must look like LS1 4AP.`);
  },
  format: (code) => code,
});

const address = group("Address for the invoice", {
  street: field.text("Street", { maxLength: 100, autocomplete: "street-address" }),
  town: field.text("Town", { maxLength: 100, autocomplete: "address-level2" }),
  postcode: postcode("Postcode").optional(),
});

const contact = group("About you", {
  name: field.text("Your name", { maxLength: 100, autocomplete: "name" }),
  email: field.email("Email address", { hint: "We write only about this booking.", autocomplete: "email" }),
  address: address.optional(),
});

function stayFrom(earliest: string) {
  return group("Your stay", {
    arrive: field.date("Arrival date", { min: earliest }),
    leave: field.date("Departure date"),
    room: field.radio("Room", ROOMS),
  })
    .check(
      ({ arrive, leave }) => leave > arrive || invalid({ leave: "The departure date must be after the arrival date." }),
    )
    .layout(
      ({ label, errors, attributes, members }) => html`<fieldset class="pm-group"${attributes}>
${label}${errors}<div class="pm-columns">${members.arrive}${members.leave}</div>${members.room}</fieldset>`,
    );
}

const guest = group({
  name: field.text("Name", { maxLength: 100 }),
  age: field.number("Age", { min: 0, max: 120, step: 1 }),
  diet: field.checkboxes("Diet", ["Vegetarian", "No gluten", "No nuts"]).optional([]),
}).layout(({ members }) => html`<div class="pm-columns">${members.name}${members.age}</div>${members.diet}`);

/** What the form must know of a booking that is being changed. */
interface Earlier {
  id: string;
  stay: { arrive: string };
  voucher: File | undefined;
}

/** The date at the guest house, wherever the server is. Swedish writes it as a form does. */
function today(): string {
  return new Date().toLocaleDateString("sv", { timeZone: "Europe/London" });
}

export function voucherLink(id: string, voucher: File): Html {
  return html`<a href="/bookings/${id}/voucher">${voucher.name}</a>, ${voucher.size} bytes`;
}

export function bookingForm(earlier?: Earlier) {
  // A stay that has begun can still be changed.
  const earliest = earlier && earlier.stay.arrive < today() ? earlier.stay.arrive : today();
  const saved = earlier?.voucher && voucherLink(earlier.id, earlier.voucher);
  return group({
    contact,
    stay: stayFrom(earliest),
    guests: repeat("Guests", guest, { item: "Guest", min: 1, max: 6, hint: "Count yourself too." }).check(
      (guests) => guests.some(({ age }) => age >= 18) || "One of the guests must be an adult.",
    ),
    extras: html`<h2>Anything else</h2>`,
    voucher: field
      .file("Gift voucher", { accept: [".pdf", "image/*"], maxSize: 2e6, hint: "A PDF or a photo, of up to 2 MB." })
      .optional(),
    removeVoucher: field
      .checkbox("Remove the saved voucher", { hint: html`It is ${saved}. Choosing a file replaces it.` })
      .layout((view) => html`${saved && view.whole}`),
    tip: field.number("Tip for the staff", { min: 0, max: 500, step: 0.01, hint: "In pounds, up to 500." }).optional(),
    wishes: field.textarea("Wishes", { maxLength: 1000, rows: 3 }).optional(""),
    terms: field.checkbox("I accept the house rules", { required: true }),
    intent: field.submit({ book: "Book now", hold: "Hold for a week" }),
  }).check(({ stay, guests }) => {
    const beds = BEDS[stay.room];
    return guests.length <= beds || invalid({ "stay.room": roomError({ code: "tooSmall", beds }) });
  });
}

export type Submitted = ValueOf<ReturnType<typeof bookingForm>>;
export type Booking = Omit<Submitted, "removeVoucher">;
