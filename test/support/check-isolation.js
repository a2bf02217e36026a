// Runs before each `*.isolated.test.js`. A peer connection offers every address of the machine, and a service's client
// may call home, so those files are not even loaded where there is a way out.
import { networkInterfaces } from 'node:os';

const others = Object.entries(networkInterfaces())
  .filter(([, addresses]) => addresses.some(({ internal }) => !internal))
  .map(([name]) => name);

if (others.length > 0) {
  throw new Error(
    `This test needs a network with only loopback; found ${others.join(', ')}. Use npm run test:isolated`,
  );
}
