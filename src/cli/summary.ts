import type { DescribedFormat, DeviceDescription, Format, Fraction, FrameIntervals, Size } from '../index.js';
import { bold, dim, type Text, table, warning, wrapped } from './terminal.js';

const MOST_FORMATS_APART = 12;

export const sizeText = ({ width, height }: Size): string => `${width}x${height}`;
const rounded = (number: number): string => String(Number(number.toFixed(2)));
const rateText = ({ numerator, denominator }: Fraction): string => rounded(denominator / numerator);
const mark = (isCurrent: boolean): string => (isCurrent ? '*' : ' ');

export const ratesText = (rates: number[]): string => (rates.length > 0 ? `${rates.map(rounded).join(' ')} fps` : '');

function intervalsText(offered: FrameIntervals): string {
  if (offered.type !== 'DISCRETE') return `${rateText(offered.max)} to ${rateText(offered.min)} fps`;
  return ratesText(
    offered.intervals.map(({ numerator, denominator }) => denominator / numerator).sort((a, b) => b - a),
  );
}

function sizeRows({ frameSizes: sizes }: DescribedFormat): string[][] {
  if (sizes.type === 'DISCRETE') return sizes.sizes.map((size) => [sizeText(size), intervalsText(size.frameIntervals)]);
  return [
    [
      `${sizeText(sizes.min)} to ${sizeText(sizes.max)} in steps of ${sizeText(sizes.step)}`,
      intervalsText(sizes.frameIntervals),
    ],
  ];
}

function sizeLines(format: DescribedFormat, current: Format | undefined): string[] {
  const rows = sizeRows(format);
  const now = current?.width ? [[`${sizeText(current)} now`, dim('the driver lists no sizes')]] : [];
  return table(rows.length > 0 ? rows : now, '      ');
}

/** Each format above its own sizes. Only where dozens would repeat them are those that share them shown together. */
function formatLines(formats: DescribedFormat[], current: Format | undefined): string[] {
  const groups = new Map<string, DescribedFormat[]>();
  for (const format of formats) {
    const key = JSON.stringify(formats.length > MOST_FORMATS_APART ? format.frameSizes : format.index);
    groups.set(key, [...(groups.get(key) ?? []), format]);
  }
  return [...groups.values()].flatMap((group) => {
    const first = group[0] as DescribedFormat;
    const sizes = sizeLines(first, current);
    if (group.length === 1) {
      const title = [first.pixelFormat, first.description, dim(first.flags.join(' ').toLowerCase())];
      return [...table([title.filter(Boolean)], '  '), ...sizes];
    }
    const names = wrapped(
      group.map(({ pixelFormat }) => pixelFormat.trimEnd()),
      76,
    ).map((line) => [line]);
    return [
      ...table([...names, ...(sizes.length > 0 ? [[dim(`  each of these ${group.length} in`)]] : [])], '  '),
      ...sizes,
    ];
  });
}

function currentText(format: Format, period: Fraction | null | undefined): string {
  const { pixelFormat, planes, field, width } = format;
  const picture = [pixelFormat.startsWith('0x0000') ? '' : pixelFormat.trimEnd(), width > 0 ? sizeText(format) : '']
    .join(' ')
    .trim();
  const strides = planes.some(({ stride }) => stride > 0) && `stride ${planes.map(({ stride }) => stride).join(' + ')}`;
  const bytes = planes.length > 0 && `${planes.map(({ size }) => size).join(' + ')} bytes`;
  const parts = [picture, period && `${rateText(period)} fps`, field !== 'NONE' && field.toLowerCase(), strides, bytes];
  return parts.filter(Boolean).join(', ');
}

function section(title: string, lines: string[]): string[] {
  return lines.length > 0 ? ['', ...table([[bold(title)]]), ...lines] : [];
}

function labelled(label: string, lines: string[]): Text[][] {
  return lines.map((line, at) => [dim(at === 0 ? label : ''), line]);
}

function facts(device: DeviceDescription): Text[][] {
  const { capability, controls, standards, standard, currentDvTimings: timings, edid, selection } = device;
  const current = device.currentFormats.map((format) => {
    const text = currentText(format, device.streamParams.find(({ type }) => type === format.type)?.timePerFrame);
    return device.currentFormats.length > 1 ? `${text} (${format.type})` : text;
  });
  const rectangles = (['CROP', 'COMPOSE'] as const).flatMap((target) => {
    const area = selection[target];
    return labelled(target.toLowerCase(), area ? [`${sizeText(area)} at ${area.left},${area.top}`] : []);
  });
  const standardName = standards.find(({ id }) => id === standard)?.name;
  return [
    ...labelled('driver', [`${capability.driver} ${capability.version}`]),
    ...labelled('bus', [capability.busInfo]),
    ...labelled('can', wrapped(capability.deviceCaps, 68)),
    ...labelled('format', current),
    ...labelled('standard', standard === null ? [] : [standardName ?? `0x${BigInt(standard).toString(16)}`]),
    ...labelled(
      'timings',
      timings ? [`${sizeText(timings)}${timings.interlaced ? 'i' : 'p'} at ${rounded(timings.fps)} fps`] : [],
    ),
    ...labelled('EDID', edid ? [`${edid.length / 2} bytes`] : []),
    ...rectangles,
    ...labelled('controls', controls.length > 0 ? [`${controls.length}, which \`v4l2 controls\` shows`] : []),
  ];
}

/** A description as a page for a person. */
export function summarise(device: DeviceDescription): string[] {
  const { capability, inputs, outputs, tuners, audioInputs, formats } = device;
  const megahertz = (hertz: number): string => String(Number((hertz / 1e6).toFixed(4)));
  const inputRows = inputs.map(({ index, name, type, status }) => {
    const isCurrent = index === device.input;
    return [`${mark(isCurrent)} ${index}`, name, dim(type.toLowerCase()), warning(isCurrent ? status.join(' ') : '')];
  });
  const outputRows = outputs.map(({ index, name, type }) => [
    `${mark(index === device.output)} ${index}`,
    name,
    dim(type.toLowerCase()),
  ]);
  const audioRows = audioInputs.map(({ index, name }) => [`${mark(index === device.audioInput)} ${index}`, name]);
  const tunerRows = tuners.map(({ index, name, frequency, minFrequency, maxFrequency }) => [
    `  ${index}`,
    name,
    frequency === null ? '' : `${megahertz(frequency)} MHz`,
    dim(`${megahertz(minFrequency)} to ${megahertz(maxFrequency)} MHz`),
  ]);
  return [
    ...table([[bold(capability.card), device.virtual ? warning('virtual device') : device.path]]),
    ...table(facts(device), '  '),
    ...section('Inputs', table(inputRows)),
    ...section('Outputs', table(outputRows)),
    ...section('Audio inputs', table(audioRows)),
    ...section('Tuners', table(tunerRows)),
    ...[...new Set(formats.map(({ type }) => type))].flatMap((type) =>
      section(
        `Formats (${type})`,
        formatLines(
          formats.filter((format) => format.type === type),
          device.currentFormats.find((format) => format.type === type),
        ),
      ),
    ),
  ];
}
