import { expect, test } from 'vitest';
import { LIBRARY_PATH } from '../support/schema.js';
import { useService } from '../support/service.js';
import { base, page, useBrowser } from './browser.js';

const service = useService({ SCHEMA_PATH: LIBRARY_PATH });
useBrowser(service);

test('the playground offers typed, and says when it would make two operations the same', async () => {
  await page.goto(`${base}/`);
  await page.getByLabel('Operation A').fill('{ book { title } }');
  await page.getByLabel('Operation B').fill('{ book { ...Card } } fragment Card on Book { title }');
  await page.locator('#verdict', { hasText: 'They would be the same under typed.' }).waitFor();
  await page.getByLabel('Algorithm').selectOption('typed');
  await expect.poll(() => page.locator('#verdict').textContent()).toContain('Same signature');
});
