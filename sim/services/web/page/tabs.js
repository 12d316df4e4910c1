// Tabs that the arrow keys move through.

export function createTabs() {
  const tabs = [.../** @type {NodeListOf<HTMLElement>} */ (
    document.querySelectorAll('[role=tab]'))];

  /** @param {HTMLElement} chosen */
  function choose(chosen) {
    for (const tab of tabs) {
      tab.tabIndex = tab === chosen ? 0 : -1;
      tab.setAttribute('aria-selected', String(tab === chosen));
      document.querySelectorAll(`#${tab.getAttribute('aria-controls')}`)
        .forEach((panel) => panel.toggleAttribute('hidden', tab !== chosen));
    }
  }

  tabs.forEach((tab, number) => {
    tab.addEventListener('click', () => choose(tab));
    tab.addEventListener('keydown', ({key}) => {
      const step = key === 'ArrowRight' ? 1 : key === 'ArrowLeft' ? tabs.length - 1 : 0;
      const next = tabs[(number + step) % tabs.length];

      next.focus();
      choose(next);
    });
  });
  choose(tabs[0]);
}
