using Spate.Server.Accounts;
using Spate.Server.Concurrency;
using Spate.Server.Hosting;

namespace Spate.Server.Settings;

/// <summary>The settings in force. The live ones follow the file, whether a person or the app writes it.</summary>
internal sealed class SettingsService(ServerSettings initial, SettingSources sources, ILogger<SettingsService> logger) : BackgroundService
{
    // A look at the file's date works on every file system, and however an editor saves.
    private static readonly TimeSpan LookInterval = TimeSpan.FromSeconds(1);

    private readonly Gate _gate = new();
    private IReadOnlyDictionary<string, string> _file = sources.ReadFile();

    public event Action? Changed;

    public ServerSettings Current { get; private set; } = initial;

    public IReadOnlyList<SettingView> List(Caller caller)
    {
        caller.RequireAdmin();
        return [.. SettingTable.All.Select(View)];
    }

    /// <summary>Changes all the named settings or none.</summary>
    public async Task<IReadOnlyList<SettingView>> UpdateAsync(
        Caller caller, IReadOnlyDictionary<string, string> changes, CancellationToken cancellationToken = default)
    {
        IReadOnlyList<SettingView> views = List(caller);
        using Gate.Holder held = await _gate.EnterAsync(cancellationToken);
        try
        {
            var file = new Dictionary<string, string>(sources.ReadFile());
            foreach ((string name, string value) in changes)
            {
                SettingView view = views.FirstOrDefault(view => view.Name == name)
                    ?? throw RefusedException.Invalid($"'{name}' is not a setting.");
                if (view.IsEditable)
                {
                    file[name] = value ?? "";
                }
                else if (value != view.Value)
                {
                    throw RefusedException.Conflict($"{name} is set by {view.FixedBy ?? "the settings file, and read at the start"}.");
                }
            }

            ServerSettings next = sources.Apply(Current, SettingTable.Live, file);
            await sources.WriteFileAsync(file, cancellationToken);
            Adopt(next, file);
            return List(caller);
        }
        catch (FormatException error)
        {
            throw RefusedException.Invalid(error.Message);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw RefusedException.Conflict($"The settings cannot be saved. {error.Message}");
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(LookInterval);
        (DateTime seen, DateTime loaded) = (default, default);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            // An editor empties or removes the file before it writes, so only a date that has held for two looks counts.
            (DateTime before, seen) = (seen, File.GetLastWriteTimeUtc(sources.FilePath));
            if (seen == before && seen != loaded)
            {
                loaded = seen;
                using Gate.Holder held = await _gate.EnterAsync(stoppingToken);
                Reload();
            }
        }
    }

    private void Reload()
    {
        try
        {
            IReadOnlyDictionary<string, string> file = sources.ReadFile();
            sources.Resolve(file);
            Adopt(sources.Apply(Current, SettingTable.Live, file), file);
        }
        catch (Exception error) when (error is FormatException or IOException or UnauthorizedAccessException)
        {
            logger.SettingsKept(error.Message);
        }
    }

    private void Adopt(ServerSettings next, IReadOnlyDictionary<string, string> file)
    {
        _file = file;
        if (next != Current)
        {
            Current = next;
            Changed?.Invoke();
        }
    }

    private SettingView View(Setting setting)
    {
        (string text, string? fixedBy) = sources.Find(setting, _file);
        bool editable = fixedBy is null && SettingTable.Live.Contains(setting);
        return new SettingView(setting.Name, setting.Kind, setting.Description, text, setting.Default, editable, fixedBy);
    }
}
