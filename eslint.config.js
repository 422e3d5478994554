import js from '@eslint/js';
import globals from 'globals';

export default [
  js.configs.recommended,
  {files: ['clients/viewer/page/**'], languageOptions: {globals: globals.browser}},
  // The browser's tests also hold code that runs in the page.
  {files: ['tests/**'], languageOptions: {globals: {...globals.node, ...globals.browser}}},
  {
    rules: {
      'eqeqeq': 'error',
      'max-len': ['error', 100],
      'no-restricted-properties': ['error', {property: 'innerHTML', message: 'Names stay text.'}],
      'no-var': 'error',
      'prefer-const': 'error',
    },
  },
];
