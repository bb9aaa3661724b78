// The arguments that both tools take.

export const QUERY = { type: "string", description: "One SELECT statement" } as const;

export const READ_AS = {
  type: "array",
  description: "Only to correct how a result says that a file was read. Repeat it in each query.",
  items: {
    type: "object",
    properties: {
      file: { type: "string", description: "Default: every file" },
      date_order: { type: "string", enum: ["dmy", "mdy", "ymd"] },
      decimal: { type: "string", enum: [".", ","] },
      separator: { type: "string" },
      header_row: { type: "integer", minimum: 0, description: "From 1, or 0 for none" },
      text_columns: { type: "array", items: { type: "string" }, description: "Kept as written" },
      keep_totals: { type: "boolean" },
    },
    additionalProperties: false,
  },
} as const;
