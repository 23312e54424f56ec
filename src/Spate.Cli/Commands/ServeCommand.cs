using System.Collections;
using System.CommandLine;
using Spate.Cli.Terminal;
using Spate.Server;
using Spate.Server.Settings;

namespace Spate.Cli.Commands;

/// <summary>Only its action names the server's types, so that no other command pays for loading them.</summary>
internal sealed class ServeCommand : CliCommand
{
    private readonly NetworkFlags _network;
    private readonly Option<string> _data = Flags.Text("--data", "DIR", "The folder for settings, accounts and downloads");

    private readonly Option<string>[] _settings =
    [
        Flags.Text("--listen", "HOST:PORT", "Where the app listens (default 127.0.0.1:8420)"),
        Flags.Text("--base-path", "PATH", "The path under which a reverse proxy serves the app"),
        Flags.Text("--public-url", "URL", "The address by which people reach the app"),
        Flags.Text("--allowed-hosts", "NAMES", "Further host names that the app answers to"),
        Flags.Text("--downloads", "DIR", "The folder for downloads, if not in the data folder"),
    ];

    private readonly Option<string[]> _set = new(
        "--set")
    { Description = "Any other setting, such as active-downloads=5", HelpName = "NAME=VALUE" };

    private readonly Option<bool> _inviteAdmin = Flags.Switch("--invite-admin", "Print a one-time link that makes another admin");

    public ServeCommand()
        : base("serve", "Run the web app", "spate serve", "spate serve --data /srv/spate --listen 0.0.0.0:8420 --port 6881")
    {
        Array.ForEach<Option>([_data, .. _settings, _set, _inviteAdmin], Add);
        _network = new NetworkFlags(this);
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        NativeHeap.KeepCompact();
        Dictionary<string, string> variables = Environment.GetEnvironmentVariables().Cast<DictionaryEntry>()
            .ToDictionary(variable => (string)variable.Key, variable => (string?)variable.Value ?? "");
        if (variables.GetValueOrDefault("SPATE_PORT")?.StartsWith("tcp://", StringComparison.Ordinal) == true)
        {
            variables.Remove("SPATE_PORT"); // Kubernetes sets it for a service named "spate"
        }

        string data = arguments.GetValue(_data) ?? variables.GetValueOrDefault("SPATE_DATA") ?? Path.Combine(
            Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify),
            "spate",
            "server");

        // The server has the rates among its own settings, and changes them while it runs.
        Option[] network = [.. Options.Except([_data, .. _settings, _set, _inviteAdmin])];
        Option[] rates = [.. network.Where(flag => flag.Name is "--download-limit" or "--upload-limit")];
        Dictionary<string, string> settings = SettingsIn(arguments, rates);
        arguments = WithStoredFlags(arguments, network.Except(rates), variables, SettingsFile.Read(data));

        AddOptions sources = _network.AddOptions(arguments);
        await using SpateServer server = await SpateServer.StartAsync(new ServerOptions
        {
            DataDirectory = data,
            Settings = settings,
            Environment = variables,
            InviteAdmin = arguments.GetValue(_inviteAdmin),
            OtherSettingNames = [.. network.Select(NameOf)],
            Client = await _network.ClientOptionsAsync(arguments, cancellationToken),
            Peers = sources.Peers,
            Trackers = sources.Trackers,
        }, cancellationToken);

        Console.WriteLine(server.Url.AbsoluteUri.TrimEnd('/'));
        if (server.SetupUrl is { } setup)
        {
            Console.WriteLine($"Create an admin account at {setup.AbsoluteUri}");
        }

        await server.WaitAsync(cancellationToken);
        return ExitCode.Success;
    }

    private static string NameOf(Option flag) => flag.Name.TrimStart('-');

    private Dictionary<string, string> SettingsIn(ParseResult arguments, Option[] rates)
    {
        var settings = new Dictionary<string, string>();
        foreach (string setting in arguments.GetValue(_set) ?? [])
        {
            string[] parts = setting.Split('=', 2);
            settings[parts[0]] = parts.Length == 2
                ? parts[1]
                : throw CommandException.BadInput($"--set takes NAME=VALUE, not '{setting}'.");
        }

        foreach (Option flag in _settings.Concat(rates))
        {
            if (arguments.GetResult(flag) is { Tokens: [{ } given] })
            {
                settings[NameOf(flag)] = flag.Name == "--downloads" ? Path.GetFullPath(given.Value) : given.Value;
            }
        }

        if (LogLevels.Of(arguments) is { } level)
        {
            settings["log-level"] = level.ToString();
        }

        return settings;
    }

    /// <summary>
    /// Parses again, with each network flag that is not on the command line taken from its variable or the settings file.
    /// </summary>
    private static ParseResult WithStoredFlags(
        ParseResult arguments, IEnumerable<Option> flags, Dictionary<string, string> variables, IReadOnlyDictionary<string, string> file)
    {
        List<string> tokens = [.. arguments.Tokens.Select(token => token.Value)];
        foreach (Option flag in flags.Where(flag => arguments.GetResult(flag) is null or { Implicit: true }))
        {
            string variable = $"SPATE_{NameOf(flag).Replace('-', '_').ToUpperInvariant()}";
            string text = (variables.GetValueOrDefault(variable) ?? file.GetValueOrDefault(NameOf(flag), "")).Trim().Trim('"', '\'');
            string[] values = text is "" ? []
                : flag.ValueType.IsArray ? text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                : flag.ValueType == typeof(bool) ? [text switch { "1" => "true", "0" => "false", _ => text }]
                : [text];
            tokens.AddRange(values.Select(value => $"{flag.Name}={value}"));
        }

        ParseResult whole = arguments.RootCommandResult.Command.Parse(tokens, arguments.Configuration);
        return whole.Errors is [{ } error, ..]
            ? throw CommandException.BadInput($"In a SPATE_* variable or the settings file: {error.Message}")
            : whole;
    }
}
