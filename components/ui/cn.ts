import { type ClassNameValue, twMerge } from "tailwind-merge";

/** Joins classes; a later one overrides an earlier one of its kind. */
export const cn = (...classes: ClassNameValue[]) => twMerge(classes);
