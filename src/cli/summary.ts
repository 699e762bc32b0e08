import type { DescribedFormat, DeviceDescription, Format, Fraction, FrameIntervals, Size } from '../index.js';
import { bold, dim, type Text, table, warning, wrapped } from './terminal.js';

const sizeText = ({ width, height }: Size): string => `${width}x${height}`;
const rounded = (number: number): string => String(Number(number.toFixed(2)));
const rateText = ({ numerator, denominator }: Fraction): string => rounded(denominator / numerator);
const mark = (isCurrent: boolean): string => (isCurrent ? '*' : ' ');

function ratesText(offered: FrameIntervals): string {
  if (offered.type !== 'DISCRETE') return `${rateText(offered.max)} to ${rateText(offered.min)} fps`;
  const fastestFirst = offered.intervals.toSorted((a, b) => a.numerator / a.denominator - b.numerator / b.denominator);
  return fastestFirst.length > 0 ? `${fastestFirst.map(rateText).join(' ')} fps` : '';
}

function sizeRows({ frameSizes: sizes }: DescribedFormat): string[][] {
  if (sizes.type === 'DISCRETE') return sizes.sizes.map((size) => [sizeText(size), ratesText(size.frameIntervals)]);
  return [
    [
      `${sizeText(sizes.min)} to ${sizeText(sizes.max)} in steps of ${sizeText(sizes.step)}`,
      ratesText(sizes.frameIntervals),
    ],
  ];
}

/** Formats that share their sizes and rates are shown together, which makes a page of what would be dozens. */
function formatLines(formats: DescribedFormat[]): string[] {
  const groups = new Map<string, DescribedFormat[]>();
  for (const format of formats) {
    const key = JSON.stringify(format.frameSizes);
    groups.set(key, [...(groups.get(key) ?? []), format]);
  }
  return [...groups.values()].flatMap((group) => {
    const names: Text[][] =
      group.length > 4
        ? wrapped(
            group.map(({ pixelFormat }) => pixelFormat.trimEnd()),
            76,
          ).map((line) => [line])
        : group.map(({ pixelFormat, description, flags }) => [
            pixelFormat,
            description,
            dim(flags.join(' ').toLowerCase()),
          ]);
    return [...table(names, '  '), ...table(sizeRows(group[0] as DescribedFormat), '      ')];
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
      section(`Formats (${type})`, formatLines(formats.filter((format) => format.type === type))),
    ),
  ];
}
