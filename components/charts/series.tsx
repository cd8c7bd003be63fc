export interface Series<Row> {
  label: string;
  colour: string;
  /** Null is a gap. */
  value: (row: Row) => number | null;
}

export function Swatch({ colour }: { colour: string }) {
  return <span className="inline-block size-2 shrink-0 rounded-xs" style={{ background: colour }} />;
}

interface LegendProps<Row> {
  series: Series<Row>[];
  row: Row | undefined;
  format: (value: number) => string;
}

/** Each series with its value in one row. A lone series needs no name. */
export function Legend<Row>({ series, row, format }: LegendProps<Row>) {
  return series.map(({ label, colour, value }) => {
    const figure = row === undefined ? null : value(row);
    return (
      <span key={label} className="flex items-center gap-1.5 whitespace-nowrap text-xs">
        {series.length > 1 && (
          <>
            <Swatch colour={colour} />
            <span className="text-muted">{label}</span>
          </>
        )}
        <span className="ml-auto font-medium tabular-nums">{figure === null ? "–" : format(figure)}</span>
      </span>
    );
  });
}
