import { randomUUID } from "node:crypto";
import type { Operator } from "../fixtures/operator.js";
import type { Prompt } from "../scenario/step.js";
import type { PromptView } from "./protocol.js";
import { Refusal } from "./refusal.js";

interface OpenPrompt {
  readonly view: PromptView;
  answer(text: string): void;
}

/** Holds a run's prompts until someone answers on the page. They are shown one at a time, oldest first. */
export class PageOperator implements Operator {
  readonly letsTimeRun = true;
  private readonly open = new Set<OpenPrompt>();

  constructor(private readonly onChange: () => void) {}

  get shown(): PromptView | undefined {
    return [...this.open][0]?.view;
  }

  ask({ message, choices }: Prompt, withdrawn: AbortSignal): Promise<string> {
    return new Promise((resolve, reject) => {
      withdrawn.throwIfAborted();
      const close = (settle: () => void): void => {
        this.open.delete(prompt);
        settle();
        this.onChange();
      };
      const prompt: OpenPrompt = {
        view: { id: randomUUID(), message, choices: choices?.length ? choices : undefined },
        answer: (text) => close(() => resolve(text)),
      };
      withdrawn.addEventListener("abort", () => close(() => reject(withdrawn.reason)));
      this.open.add(prompt);
      this.onChange();
    });
  }

  answer(id: string, text: string): void {
    const prompt = [...this.open].find(({ view }) => view.id === id);
    if (!prompt) throw new Refusal("That prompt is no longer open.");
    const { choices } = prompt.view;
    const answer =
      !choices || choices.includes(text)
        ? text
        : choices.find((choice) => choice.toLowerCase() === text.trim().toLowerCase());
    if (answer === undefined) throw new Refusal(`Answer with one of: ${choices?.join(", ")}.`, 400);
    prompt.answer(answer);
  }
}
