namespace Spate.Server.Settings;

/// <summary>Flags over variables over the file over defaults.</summary>
internal sealed class SettingSources(ServerOptions options)
{
    public string FilePath { get; } = SettingsFile.PathIn(options.DataDirectory);

    public IReadOnlyDictionary<string, string> ReadFile() => SettingsFile.Read(options.DataDirectory);

    public Task WriteFileAsync(IReadOnlyDictionary<string, string> file, CancellationToken cancellationToken) =>
        SettingsFile.WriteAsync(options.DataDirectory, file, cancellationToken);

    /// <summary>A setting's text, and what fixes it where the file cannot change it.</summary>
    public (string Text, string? FixedBy) Find(Setting setting, IReadOnlyDictionary<string, string> file) =>
        options.Settings.TryGetValue(setting.Name, out string? text) ? (text, "the command line")
        : options.Environment.TryGetValue(setting.Variable, out text) ? (text, setting.Variable)
        : (file.GetValueOrDefault(setting.Name, setting.Default), null);

    /// <exception cref="FormatException">A name or a value is wrong.</exception>
    public ServerSettings Resolve(IReadOnlyDictionary<string, string> file)
    {
        IEnumerable<string> known = SettingTable.All.Select(setting => setting.Name);
        if (options.Settings.Keys.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new FormatException($"There is no setting named '{unknown}'. There are: {string.Join(", ", known)}.");
        }

        if (file.Keys.Except(known).Except(options.OtherSettingNames).FirstOrDefault() is { } stray)
        {
            throw new FormatException($"{FilePath} names '{stray}', which is not a setting.");
        }

        return Apply(new ServerSettings(), SettingTable.All, file);
    }

    public ServerSettings Apply(ServerSettings settings, IEnumerable<Setting> table, IReadOnlyDictionary<string, string> file)
    {
        foreach (Setting setting in table)
        {
            (string text, string? fixedBy) = Find(setting, file);
            try
            {
                settings = setting.Apply(settings, SettingText.Unquoted(text));
            }
            catch (FormatException error)
            {
                throw new FormatException(
                    $"{(fixedBy == setting.Variable ? fixedBy : setting.Name)} takes {error.Message}, not '{text}'.", error);
            }
        }

        return settings;
    }
}
