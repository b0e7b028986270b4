import { fromPromise, setup } from "xstate";

/** The work of each stage of a run. Any of them may fail; none of that may skip safe state. */
interface RunStages {
  connect(): Promise<void>;
  setUp(): Promise<void>;
  test(): Promise<void>;
  cleanUp(): Promise<void>;
  makeSafe(): Promise<void>;
  isStopping(): boolean;
  halt(error: unknown): void;
}

type StageName = "connect" | "setUp" | "test" | "cleanUp" | "makeSafe";

const runSetup = setup({
  types: {} as { context: { stages: RunStages }; input: RunStages },
  actors: { stage: fromPromise<void, () => Promise<void>>(({ input }) => input()) },
  guards: { stopping: ({ context }) => context.stages.isStopping() },
});

type StateConfig = Parameters<typeof runSetup.createStateConfig>[0];

/**
 * A stage is never left before its work has ended, and nothing rides on exit actions,
 * which XState does not run when an actor is stopped.
 */
function stage(name: StageName, next: string, whenStopping: string = next): StateConfig {
  return {
    invoke: {
      src: "stage",
      input:
        ({ context }: { context: { stages: RunStages } }) =>
        () =>
          context.stages[name]().catch(context.stages.halt),
      onDone: [{ guard: "stopping", target: whenStopping }, { target: next }],
    },
  };
}

export const runMachine = runSetup.createMachine({
  id: "run",
  context: ({ input }) => ({ stages: input }),
  initial: "connecting",
  states: {
    connecting: stage("connect", "settingUp", "makingSafe"),
    settingUp: stage("setUp", "testing"),
    testing: stage("test", "cleaningUp", "makingSafeAtOnce"),
    // After an abort the fixtures do not wait for a cleanup that may be slow.
    makingSafeAtOnce: stage("makeSafe", "cleaningUp"),
    cleaningUp: stage("cleanUp", "makingSafe"),
    makingSafe: stage("makeSafe", "over"),
    over: { type: "final" },
  },
});
