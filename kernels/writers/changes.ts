// Counts of the rows that were changed to fit their format, since they were last taken.
let raised: u32 = 0;
let lowered: u32 = 0;

export function countRaised(rows: u32): void {
  raised += rows;
}

export function countLowered(rows: u32): void {
  lowered += rows;
}

export function takeRaised(): u32 {
  const rows = raised;
  raised = 0;
  return rows;
}

export function takeLowered(): u32 {
  const rows = lowered;
  lowered = 0;
  return rows;
}
