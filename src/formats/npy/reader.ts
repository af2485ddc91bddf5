import { counted, figure } from '../../text.js';
import type { Block } from '../../trace/slice.js';
import { timeUnitOf, UNIT_DIGITS } from '../columns/clock.js';
import type { Column } from '../columns/column.js';
import { besideMain, chooseRoles } from '../columns/roles.js';
import { Rows } from '../columns/rows.js';
import { epochFor, MAX_ROWS, type Reader } from '../reader.js';
import { readHeader } from './header.js';

const SAMPLE_ROWS = 1024;
const SAMPLE_BYTES = 2 ** 20;

export const read: Reader = async (input, reading) => {
  const { rows: total, fields, rowBytes, byColumn } = await readHeader(input, reading);
  const sampled = Math.min(total, SAMPLE_ROWS, Math.floor(SAMPLE_BYTES / rowBytes));
  // An array that is stored by columns has no whole row until nearly all of it has come.
  if (byColumn && total * rowBytes > 8 * MAX_ROWS) {
    throw reading.error('an array in Fortran order is limited to 1 GiB: save numpy.ascontiguousarray of it');
  }
  if (!(await input.fill((byColumn ? total : sampled) * rowBytes)) && byColumn) {
    throw reading.error('the file is cut off, and in Fortran order, so that none of its rows is whole');
  }
  const cellReader = (index: number): ((view: DataView, row: number) => number) => {
    const { offset, bytes, get = () => NaN } = fields[index];
    const [first, stride] = byColumn ? [offset * total, bytes] : [offset, rowBytes];
    return (view, row) => get(view, first + row * stride);
  };

  const head = input.view();
  const length = Math.min(sampled, Math.floor(head.byteLength / rowBytes));
  const columns = fields.map(({ name, get }, index): Column => {
    const cell = cellReader(index);
    const sample = Array.from({ length }, (_, row) => cell(head, row)).filter(Number.isFinite);
    return { index, headings: name ? [name] : [], type: get ? 'number' : 'text', sample };
  });
  const roles = chooseRoles(columns, reading);
  const { form, main, second } = roles;
  const perSecond = form === 'times' || form === 'gaps' ? 10 ** UNIT_DIGITS[timeUnitOf(main, reading)] : 1;
  const epoch = form === 'times' ? epochFor(main.sample[0] / perSecond) : 0;
  const beside = besideMain(roles);
  const [mainCell, secondCell] = [cellReader(main.index), beside ? cellReader(beside.index) : (): number => 0];

  let done = 0;
  const rows = new Rows(roles, reading, () => `row ${figure(done + 1)}`);
  function scan(view: DataView, count: number): void {
    for (let row = 0; row < count; row++, done++) {
      let value = mainCell(view, row);
      let other = secondCell(view, row);
      if (!Number.isFinite(value)) {
        if (!rows.lacks(main, main.type === 'text' ? 'text' : String(value))) continue;
        value = 0;
      }
      if (second && !Number.isFinite(other)) {
        if (!rows.lacks(second, String(other))) continue;
        other = 0;
      }
      rows.add((value - epoch * perSecond) / perSecond, other);
    }
  }
  async function* blocks(): AsyncGenerator<Block> {
    do {
      const count = Math.min(total - done, Math.floor(input.bytes.length / rowBytes));
      scan(input.view(), count);
      input.consume(count * rowBytes);
      const block = rows.take();
      if (block) yield block;
    } while (done < total && (await input.more()));
    if (done < total) reading.cutOff(`after ${figure(done)} of its ${counted(total, 'row')}`);
    else if (await input.fill(1))
      reading.warn(`more data follows the array's ${counted(total, 'row')}, and is not read`);
    rows.finish();
  }
  const contents = rows.contents(blocks(), epoch);
  const { missing, partial } = reading.options;
  if (form === 'series' && missing !== 'skip' && !partial) contents.info.end = total;
  return contents;
};
