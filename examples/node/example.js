// Usage: npm install && node example.js [HOST:PORT]
// On a secured cluster, set SINTER_TLS_CA to the authority's PEM file and SINTER_TOKEN to a token.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import grpc from '@grpc/grpc-js';
import loader from '@grpc/proto-loader';

const { Admin, Store } = grpc.loadPackageDefinition(
  loader.loadSync(['sinter/v1/admin.proto', 'sinter/v1/store.proto'], {
    includeDirs: [fileURLToPath(new URL('../../proto/src/main/proto', import.meta.url))],
    longs: String,
    defaults: true,
  }),
).sinter.v1;

const address = process.argv[2] ?? '127.0.0.1:7400';
const { SINTER_TLS_CA: authority, SINTER_TOKEN: token } = process.env;
const credentials = authority ? grpc.credentials.createSsl(readFileSync(authority)) : grpc.credentials.createInsecure();
const headers = new grpc.Metadata();
if (token) headers.set('authorization', `Bearer ${token}`);

// A value may be 16 MiB, and gRPC accepts 4 MiB unless told otherwise.
const store = new Store(address, credentials, { 'grpc.max_receive_message_length': 17 << 20 });
const admin = new Admin(address, credentials);

const call = (service, method, request) =>
  new Promise((resolve, reject) =>
    service[method](request, headers, (error, reply) => (error ? reject(error) : resolve(reply))),
  );

// Pass keys and values as buffers: the library would read a string as Base64.
const bytes = (text) => Buffer.from(text, 'utf8');
const table = 'ores';

try {
  await call(admin, 'createTable', { table }).catch((error) => {
    if (error.code !== grpc.status.ALREADY_EXISTS) throw error;
  });

  await call(store, 'put', { table, key: bytes('ore/galena'), value: bytes('lead') });
  await call(store, 'put', { table, key: bytes('ore/bauxite'), value: bytes('aluminium') });
  const { value } = await call(store, 'get', { table, key: bytes('ore/galena') });
  console.log(`galena gives ${value}`);

  const counted = await call(store, 'write', { table, mutations: [{ key: bytes('runs'), increment: { by: 1 } }] });
  console.log(`run ${counted.results[0].counts[0]}`);

  // A condition with no value holds only if the key is absent.
  const claimed = await call(store, 'write', {
    table,
    conditions: [{ key: bytes('ore/galena') }],
    mutations: [{ key: bytes('ore/galena'), put: { value: bytes('silver') } }],
  });
  console.log(`replaced: ${claimed.results[0].applied}`);

  for await (const pair of store.scan({ table, prefix: bytes('ore/') }, headers)) {
    console.log(`${pair.key} ${pair.value}`);
  }
} catch (error) {
  console.error(error.details ?? error);
  process.exitCode = 1;
} finally {
  store.close();
  admin.close();
}
