// For make lint. The page's scripts share one scope: `global` and `exported` comments say what passes.
const css = require('@eslint/css').default;
const globals = require('globals');
const js = require('@eslint/js');

module.exports = [
  {...js.configs.recommended, files: ['**/*.js'],
   languageOptions: {sourceType: 'script', globals: globals.browser}},
  {...css.configs.recommended, files: ['**/*.css'], language: 'css/css'},
];
