import { counted } from '../diagnostics/suggest.js';
import type { Checked } from '../inspect/check/index.js';
import { diagnosticData, type DiagnosticData } from './diagnostics.js';

const count = ({ diagnostics }: Checked, wanted: string): number =>
  diagnostics.filter(({ severity }) => severity === wanted).length;

export function checkData(checked: Checked): object {
  const { leaves, environments, diagnostics } = checked;
  return {
    command: 'check',
    checked: leaves,
    environments,
    errors: count(checked, 'error'),
    warnings: count(checked, 'warning'),
    diagnostics: diagnostics.map(diagnosticData),
  };
}

export function renderCheckSummary(checked: Checked): string {
  const found =
    checked.diagnostics.length === 0
      ? 'no problems'
      : `${counted(count(checked, 'error'), 'error')}, ${counted(count(checked, 'warning'), 'warning')}`;
  return `Checked ${counted(checked.leaves, 'leaf', 'leaves')} in ${counted(checked.environments.length, 'environment')}: ${found}.\n`;
}

/** `inRepository` turns a path from the root into one from the top of the repository. */
export function renderAnnotations({ diagnostics }: Checked, inRepository: (path: string) => string): string {
  const encoded = (text: string, special: RegExp): string =>
    text.replace(special, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
  const annotation = ({ severity, code, message, fix, file, line, column }: DiagnosticData): string => {
    const properties = Object.entries({
      file: file && inRepository(file),
      line,
      col: column,
      title: `colonize${code ? ` ${code}` : ''}`,
    });
    const list = properties.flatMap(([name, value]) =>
      value === undefined ? [] : `${name}=${encoded(String(value), /[%\r\n:,]/g)}`,
    );
    return `::${severity} ${list.join(',')}::${encoded(`${message}\n${fix}`, /[%\r\n]/g)}\n`;
  };
  return diagnostics.map(diagnosticData).map(annotation).join('');
}

export function sarifData({ diagnostics }: Checked, inRepository: (path: string) => string, version: string): object {
  const results = diagnostics
    .map(diagnosticData)
    .map(({ severity, code = 'error', message, fix, file = '.colonize.yaml', line = 1, column = 1 }) => ({
      ruleId: code,
      level: severity,
      // In a SARIF message, square brackets would make a link.
      message: { text: `${message} ${fix}`.replace(/[[\]]/g, '\\$&') },
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri: inRepository(file).split('/').map(encodeURIComponent).join('/') },
            region: { startLine: line, startColumn: column },
          },
        },
      ],
    }));
  const rules = [...new Set(results.map(({ ruleId }) => ruleId))].sort().map((id) => ({ id }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'colonize', version, rules } }, results }],
  };
}
