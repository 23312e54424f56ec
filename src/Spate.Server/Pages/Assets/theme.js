// Runs before the first paint. The system's scheme holds unless the person has switched away from it.
{
  const system = matchMedia('(prefers-color-scheme: dark)');
  const usual = () => (system.matches ? 'dark' : 'light');
  const apply = () => (document.documentElement.dataset.theme = localStorage.getItem('spate-theme') ?? usual());

  system.addEventListener('change', apply);
  document.addEventListener('click', event => {
    if (!event.target.closest('[data-toggle-theme]')) return;
    const next = document.documentElement.dataset.theme === 'dark' ? 'light' : 'dark';
    if (next === usual()) localStorage.removeItem('spate-theme');
    else localStorage.setItem('spate-theme', next);
    apply();
  });
  apply();
}
