import { randomUUID } from "node:crypto";
import { type App, createApp, file, resource } from "pointsman";
import { formResource, invalid } from "pointsman/forms";
import { type Booking, bookingForm, roomError, type Submitted } from "./booking.ts";
import { bookingView, layout } from "./views.ts";

type Saved = Booking & { id: string; version: number };

/** An upload is removed when its response ends, so what is to last must be copied. */
async function copyOf(upload: File): Promise<File> {
  return new File([Buffer.from(await upload.arrayBuffer())], upload.name, { type: upload.type });
}

/** A guest house that keeps its bookings in memory. */
export function guestHouse(): App {
  const bookings = new Map<string, Saved>();

  async function save({ removeVoucher, ...booking }: Submitted, old?: Saved) {
    const kept = removeVoucher ? undefined : old?.voucher;
    const voucher = booking.voucher ? await copyOf(booking.voucher) : kept;
    const { room, arrive, leave } = booking.stay;
    const others = [...bookings.values()].filter((other) => other !== old);
    if (others.some(({ stay }) => stay.room === room && stay.arrive < leave && arrive < stay.leave)) {
      return invalid({ "stay.room": roomError({ code: "taken" }) });
    }
    const id = old?.id ?? randomUUID();
    bookings.set(id, { ...booking, voucher, id, version: (old?.version ?? 0) + 1 });
    return `/bookings/${id}`;
  }

  const book = formResource({
    form: () => bookingForm(),
    novalidate: true,
    page: (form, ctx) => layout("Book a room", form, ctx.response.status),
    action: (ctx) => save(ctx.input),
  });

  const booking = resource({
    resourceExists: (ctx) => bookings.get(ctx.params.id ?? ""),
    contentTypesProvided: { "text/html": (ctx) => bookingView(ctx.entity.id, ctx.entity) },
  });

  const voucher = resource({
    resourceExists: (ctx) => bookings.get(ctx.params.id ?? "")?.voucher,
    // Whatever type the upload claimed, a browser must save it and never run it.
    GET: {
      provides: ["application/octet-stream"],
      handle: ({ entity }) => file(entity, { name: entity.name, attachment: true }),
    },
  });

  const change = formResource({
    resourceExists: (ctx) => bookings.get(ctx.params.id ?? ""),
    generateETag: (ctx) => ctx.entity.version,
    form: (ctx) => bookingForm(ctx.entity),
    value: (ctx) => ctx.entity,
    novalidate: true,
    page: (form, ctx) => layout("Change your booking", form, ctx.response.status),
    action: (ctx) => save(ctx.input, ctx.entity),
  });

  return createApp({
    "/": book,
    "/bookings/:id": booking,
    "/bookings/:id/edit": change,
    "/bookings/:id/voucher": voucher,
  });
}

export default guestHouse();
