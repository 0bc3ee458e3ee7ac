import { QueryClientProvider, useMutation, useQuery } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";
import { Account, Entrance } from "./account.tsx";
import { queries, queryClient, statusOf, whoAmI } from "./api.ts";
import { IssuePage } from "./issue.tsx";
import { Members } from "./members.tsx";
import { InOrg, Orgs, Projects } from "./orgs.tsx";
import { Project } from "./project.tsx";
import { Link, usePath } from "./router.tsx";
import { Alert, Button, Loaded, Missing, Person } from "./ui.tsx";

const IN_ORG = /^\/orgs\/([\w-]+)(?:\/(members)|\/projects\/([\w-]+)(?:\/(list)|\/issues\/(\d+))?)?$/;

function Page({ login }: { login: string }) {
  const path = usePath();
  if (path === "/") return <Orgs />;
  if (path === "/account") return <Account />;
  const [, org, members, project, list, number] = IN_ORG.exec(path) ?? [];
  if (!org) return <Missing />;
  return (
    <InOrg key={org} org={org} login={login}>
      {(me) => {
        if (!project) return members ? <Members org={org} me={me} /> : <Projects org={org} me={me} />;
        if (!number) return <Project key={project} params={{ org, project }} me={me} isList={Boolean(list)} />;
        return <IssuePage key={path} params={{ org, project, number: Number(number) }} me={me} />;
      }}
    </InOrg>
  );
}

function App() {
  // To ask again would hide the sign-in form from someone who has only been to their password manager.
  const user = useQuery({ ...whoAmI, refetchOnWindowFocus: (query) => query.state.status === "success" });
  // A new page keeps nothing of the last user's.
  const signOut = useMutation({ ...queries.post("/auth/signout"), onSuccess: () => location.assign("/") });
  const isVisitor = statusOf(user.error) === 401;
  return (
    <>
      <header>
        <Link href="/" className="brand">
          <img src="/icon.svg" alt="" /> Tracker
        </Link>
        {user.data && !isVisitor && (
          <nav className="row" aria-label="You">
            <Link href="/account" aria-label={`Account of ${user.data.login}`}>
              <Person login={user.data.login} />
            </Link>
            <Button kind="quiet" onClick={() => signOut.mutate()}>
              Sign out
            </Button>
          </nav>
        )}
      </header>
      <main tabIndex={-1}>
        <Alert error={signOut.error} />
        {isVisitor ? <Entrance /> : <Loaded query={user}>{({ login }) => <Page login={login} />}</Loaded>}
      </main>
    </>
  );
}

createRoot(document.body).render(
  <QueryClientProvider client={queryClient}>
    <App />
  </QueryClientProvider>,
);
