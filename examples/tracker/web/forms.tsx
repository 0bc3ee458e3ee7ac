import { type ChangeEvent, type ComponentProps, createContext, type ReactNode, use, useId, useState } from "react";
import { Alert, Button, Dialog, type Failure } from "./ui.tsx";

/** Gives the props of a field by its name. */
export function fieldsOf<Values>(values: Values, update: (change: <Old>(old: Old) => Old) => void) {
  return <Name extends keyof Values>(name: Name) => ({
    name,
    value: values[name],
    onChange: (value: Values[Name]) => update((old) => ({ ...old, [name]: value })),
  });
}

export function useFields<Values>(initial: Values) {
  const [values, setValues] = useState(initial);
  return { values, setValues, field: fieldsOf(values, setValues) };
}

const Refusal = createContext<Failure | null>(null);

interface FormProps {
  mutation: { isPending: boolean; error: Failure | null };
  submit: string;
  isDanger?: boolean;
  onSubmit(): void;
  onCancel?(): void;
  children: ReactNode;
}

export function Form({ mutation: { isPending, error }, submit, isDanger, onSubmit, onCancel, children }: FormProps) {
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        if (!isPending) onSubmit();
      }}
    >
      <Refusal value={error}>{children}</Refusal>
      {error?.problem.errors ? (
        <p role="alert" className="alert">
          Correct the marked fields.
        </p>
      ) : (
        <Alert error={error} />
      )}
      <div className="row actions">
        {onCancel && <Button onClick={onCancel}>Cancel</Button>}
        <button type="submit" className={isDanger ? "primary danger" : "primary"} aria-disabled={isPending}>
          {submit}
        </button>
      </div>
    </form>
  );
}

type Field<Value> = { label: string; name: string; value: Value; onChange(value: Value): void };
type TextProps = Field<string> & { rows?: number } & Pick<
    ComponentProps<"input">,
    "type" | "required" | "autoComplete"
  >;

export function Text({ label, onChange, rows, required = true, ...rest }: TextProps) {
  const id = useId();
  const fault = use(Refusal)?.problem.errors?.find(({ pointer }) => pointer === `/${rest.name}`);
  const props = {
    ...rest,
    id,
    required,
    "aria-invalid": fault !== undefined,
    "aria-describedby": fault && `${id}-fault`,
    onChange: (event: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) => onChange(event.target.value),
  };
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {rows ? <textarea rows={rows} {...props} /> : <input {...props} />}
      {fault && <small id={`${id}-fault`}>{fault.detail}</small>}
    </div>
  );
}

export type Options<Value> = readonly { value: Value; text: string }[];

export function Select<Value>({ label, name, value, onChange, options }: Field<Value> & { options: Options<Value> }) {
  const id = useId();
  const all = options.some((option) => option.value === value) ? options : [...options, { value, text: `${value}` }];
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select
        id={id}
        name={name}
        value={all.findIndex((option) => option.value === value)}
        onChange={({ target }) => {
          const chosen = all[target.selectedIndex];
          if (chosen) onChange(chosen.value);
        }}
      >
        {all.map((option, index) => (
          <option key={`${option.text} ${option.value}`} value={index}>
            {option.text}
          </option>
        ))}
      </select>
    </div>
  );
}

interface OpenerProps extends Pick<ComponentProps<typeof Button>, "kind" | "label"> {
  text: string;
  children(close: () => void): ReactNode;
}

/** A button that opens a dialog. */
export function Opener({ text, children, ...button }: OpenerProps) {
  const [isOpen, setOpen] = useState(false);
  const close = () => setOpen(false);
  return (
    <>
      <Button {...button} onClick={() => setOpen(true)}>
        {text}
      </Button>
      {isOpen && (
        <Dialog title={button.label ?? text} onClose={close}>
          {children(close)}
        </Dialog>
      )}
    </>
  );
}

interface ConfirmProps<Call> extends Omit<OpenerProps, "children"> {
  mutation: FormProps["mutation"] & { mutate(call: Call, then: { onSuccess(): void }): void; reset(): void };
  call: NoInfer<Call>;
  children: ReactNode;
}

/** A button that asks before it does what can't be undone. */
export function Confirm<Call>({ mutation, call, children, ...button }: ConfirmProps<Call>) {
  return (
    <Opener kind="danger" {...button}>
      {(close) => (
        <Form
          isDanger
          mutation={mutation}
          submit={button.text}
          onSubmit={() => mutation.mutate(call, { onSuccess: close })}
          onCancel={() => {
            mutation.reset();
            close();
          }}
        >
          <p>{children}</p>
        </Form>
      )}
    </Opener>
  );
}
