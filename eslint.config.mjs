import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { layersRule } from './scripts/layers.mjs';

export default [
  { ignores: ['dist', '.code-server'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  ...typescript.configs.recommended,
  {
    files: ['client/**/*.ts', 'server/**/*.ts'],
    plugins: { stuckat: { rules: { layers: layersRule } } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'stuckat/layers': 'error',
    },
  },
  {
    files: ['server/**/*.ts'],
    ignores: ['server/service/runtime/**', 'server/fronts/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^(node:|vscode|commander)',
              message: 'Only the runtime and the fronts touch the outside.',
            },
          ],
        },
      ],
      'no-restricted-globals': ['error', 'process', 'console', 'Buffer'],
    },
  },
];
