// Usage: node signature.mjs FILE [URL]
import { readFile } from 'node:fs/promises';

const [file, url = 'http://127.0.0.1:7070'] = process.argv.slice(2);
const response = await fetch(`${url}/signature`, {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ document: await readFile(file, 'utf8') }),
  signal: AbortSignal.timeout(5000),
});
const reply = await response.json();

if (response.ok) {
  console.log(reply.signature);
} else {
  console.error(`${reply.code}: ${reply.detail}`);
  process.exitCode = 1;
}
