// Importing this lets file input and web_fetch read documents in a bundle. The readers still load on first use.
import { readers as slot } from "#readers";
import { readers } from "./workspace/documents/readers.js";

Object.assign(slot, readers);
