// Which folder may import which. CONTRIBUTING.md gives each folder's job. `npm run lint` checks these rules.

/** For each folder, what it may import from outside itself, as patterns of paths. */
const MAY_IMPORT = {
  'src/common/': [],
  'src/kernel/': ['src/common/', 'src/generated/(kernel|dot|int16)'],
  'src/plan/': ['src/common/', 'src/kernel/offsets'],
  'src/design/': ['src/common/', 'src/plan/', 'src/generated/(prototypes|routes)'],
  'src/engine/': ['src/common/', 'src/plan/', 'src/kernel/'],
  'src/pcm/': ['src/common/'],
  'src/convert/': ['src/common/', 'src/plan/', 'src/design/', 'src/engine/', 'src/pcm/', 'src/kernel/int16/'],
  'src/protocol/': ['src/plan/', 'src/engine/engine', 'src/pcm/'],
  'src/nodes/': [
    'src/common/',
    'src/plan/',
    'src/design/',
    'src/pcm/',
    'src/protocol/',
    'src/generated/worklet',
    'src/engine/engine',
    'src/convert/designer',
    'src/kernel/module',
  ],
  'worklet/': ['src/common/', 'src/plan/', 'src/engine/', 'src/pcm/', 'src/protocol/', 'src/kernel/(arena|dot)'],
};

/** The demo's folders and files, from the bottom up. Each may import only those in lower layers. */
const DEMO_LAYERS = [
  ['ui/', 'files/', 'filter.ts', 'random.ts', 'signals.ts', 'stored-run.ts', 'hand-over.ts', 'unused-name.ts'],
  ['meter/'],
  ['work/', 'link.ts'],
  ['settings.ts'],
  ['listen/', 'design/', 'measure/', 'trial/', 'live/'],
];

const forbid = (name, from, to) => ({ name, severity: 'error', from: { path: `^${from}` }, to });

module.exports = {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([folder, allowed]) =>
      forbid(`imports of ${folder}`, folder, { pathNot: [folder, ...allowed].map((path) => `^${path}`) }),
    ),
    ...DEMO_LAYERS.flatMap((layer, i) =>
      layer.map((part) =>
        forbid(`imports of demo/${part}`, `demo/${part}`, {
          path: DEMO_LAYERS.slice(i)
            .flat()
            .filter((other) => other !== part)
            .map((other) => `^demo/${other}`)
            .concat('^demo/main.ts'),
        }),
      ),
    ),
    forbid('nodes and messages import only types from the converters', 'src/(nodes|protocol)/', {
      path: '^src/(convert|engine)/',
      dependencyTypesNot: ['type-only'],
    }),
    forbid('Web Audio support is independent of the nodes and entries', 'src/nodes/web-audio/', {
      path: '^src/(design|generated|kernel|nodes/(?!web-audio/))',
    }),
    forbid('processors are independent of the entries', 'worklet/(?!main/|lite/)', { path: '^worklet/(main|lite)/' }),
    forbid("only lite imports lite's worklet scripts", 'src/nodes/', { path: '^src/generated/worklet-lite' }),
    // This also keeps the planner, the kernel and the worklet scripts out of the node modules that both entries share.
    forbid("lite reaches none of the main entry's parts", '(src|worklet)/lite', {
      path: [
        '^src/design/(analysis/|planner/|preset|public/|options)',
        '^src/generated/(kernel|routes|prototypes|worklet-main)',
        '^src/kernel/(arena|kernel|module|js/)',
        '^src/nodes/(round-trip/|filters|[^/]+/(main-|connect-|change-filter|live-options))',
        '^worklet/(main|round-trip)/',
      ],
      reachable: true,
    }),
    forbid('the demo uses only public entries', 'demo/', { path: '^(src|worklet|dist/.+)/' }),
    forbid('the meter shares no code with the converter', 'demo/meter/', {
      path: '^(dist/|src/|polyphase-resampler)',
      reachable: true,
    }),
    forbid('no cycles', '', { circular: true }),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: '^(node_modules|dist)/' }, exclude: '^demo/dist/' },
};
