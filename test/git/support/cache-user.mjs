// Another process that reads through the same caches: DIRECTORY URL TOKEN TYPE:ID...
import { createRepositoryCaches } from "../../../dist/src/git/remote/repository-caches.js";

const [directory, url, token, ...objects] = process.argv.slice(2);
const caches = createRepositoryCaches({ directory, maxBytes: 1e9, staleMs: 2000, warn: console.log });
for (const [type, id] of objects.map((object) => object.split(":"))) {
  const store = await caches.open({ installationId: 1, repositoryId: 2 }, { url, token: async () => token });
  await store.read(type, [id]);
  await store.close();
}
console.log(`read ${objects.length}`);
