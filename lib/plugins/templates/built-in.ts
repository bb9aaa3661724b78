export interface Template {
  /** Also its slash command. */
  readonly name: string;
  readonly description: string;
  readonly body: string;
}

/** Each takes `code`, which may be code or say where to find it, and optionally `language`. */
export const BUILT_IN: readonly Template[] = [
  {
    name: "code-review",
    description: "Review code",
    body: `Review this {{#if language}}{{language}} {{/if}}code{{#if focus}}, with a focus on {{focus}}{{/if}}. Look for bugs first, then for security holes, then for what is hard to read. For each finding give the place, what goes wrong, and a fix. Put the worst first, and say so if you find nothing.

{{code}}`,
  },
  {
    name: "debug",
    description: "Find the cause of a fault",
    body: `Find out why this {{#if language}}{{language}} {{/if}}code fails. Name the root cause and the evidence for it, then give the smallest fix and a way to check it.

{{code}}{{#if error}}

The error:
{{error}}{{/if}}`,
  },
  {
    name: "document",
    description: "Write documentation",
    body: `Document this {{#if language}}{{language}} {{/if}}code{{#if audience}} for {{audience}}{{/if}}. Say what it is for, what it takes and returns, and how it can fail, with one short example. Leave out what the names already say.

{{code}}`,
  },
  {
    name: "test",
    description: "Write tests",
    body: `Write tests for this {{#if language}}{{language}} {{/if}}code, with {{#if framework}}{{framework}}{{else}}the project's own test framework{{/if}}. Cover ordinary use, the edges and the failures, through its public interface.

{{code}}`,
  },
  {
    name: "refactor",
    description: "Improve code without changing what it does",
    body: `Refactor this {{#if language}}{{language}} {{/if}}code. The goal: {{#if goal}}{{goal}}{{else}}make it easier to read{{/if}}. Keep its behaviour and its public interface, and give the reason for each change.

{{code}}`,
  },
];
