export const MODEL = "gpt-5.4-mini";
