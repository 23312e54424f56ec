using System.CommandLine;
using Spate.Cli.Swarms;
using Spate.Server.Destinations;

namespace Spate.Cli.Sending;

/// <summary>Where a download goes once it is whole. Secrets come from the environment, since anyone can read a command line.</summary>
internal sealed class SendingFlags
{
    private readonly Option<string> _to = new("--to")
    {
        Description = "Then send it to a folder, s3://BUCKET/PREFIX or gofile[:FOLDER-ID]; keys come from AWS_* or GOFILE_TOKEN",
        HelpName = "DESTINATION",
    };

    private readonly Option<bool> _zip = Flags.Switch("--zip", "Send one zip; without --to, save it beside the download");
    private readonly Option<bool> _removeLocal = Flags.Switch("--remove-local", "Delete the downloaded files once the copy is confirmed");

    public SendingFlags(Command command) => Array.ForEach<Option>([_to, _zip, _removeLocal], command.Add);

    /// <summary>Tests the destination, so that a wrong key shows before the download. Null if nothing is to be sent.</summary>
    public async Task<Sender?> OpenAsync(ParseResult arguments, Session session, string output, bool seeds, CancellationToken stop)
    {
        (bool zip, bool removeLocal) = (arguments.GetValue(_zip), arguments.GetValue(_removeLocal));
        string? to = arguments.GetValue(_to) ?? (zip ? Path.GetFullPath(output) : null);
        if (removeLocal && (to is null || seeds))
        {
            throw CommandException.BadInput(seeds ? "--remove-local leaves nothing to seed." : "--remove-local needs --to or --zip.");
        }

        if (to is null)
        {
            return null;
        }

        (DestinationSettings settings, DestinationCredentials credentials) = Parse(to);
        if (settings is { Kind: DestinationKind.Folder, Folder: { } folder })
        {
            OutputFolder.Prepare(folder);
        }

        string? state = StateFolder.Find(Environment.GetEnvironmentVariable) is { } root ? Path.Combine(root, "sent") : null;
        return new Sender(await Courier.OpenAsync(settings, credentials, session.Client.Network, state, stop), session, zip, removeLocal);
    }

    private static (DestinationSettings, DestinationCredentials) Parse(string text) => text.Split(':', 2) switch
    {
        [var scheme, .. var rest] when scheme.Equals("gofile", StringComparison.OrdinalIgnoreCase) =>
            Gofile(rest.FirstOrDefault()?.Trim('/')),
        ["s3" or "S3", ['/', '/', .. string rest]] => S3(rest.Split('/', 2)),
        [""] or [_, ['/', '/', ..]] or ["s3" or "S3", ..] =>
            throw CommandException.BadInput("--to takes a folder, s3://BUCKET/PREFIX, gofile or gofile:FOLDER-ID."),
        _ => (new() { Kind = DestinationKind.Folder, Folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(text)) }, new()),
    };

    private static (DestinationSettings, DestinationCredentials) Gofile(string? folder) => (
        new()
        {
            Kind = DestinationKind.Gofile,
            Folder = folder,
            Region = Variable("GOFILE_REGION"),
            Endpoint = Variable("GOFILE_ENDPOINT"),
        },
        new() { Token = Variable("GOFILE_TOKEN") });

    private static (DestinationSettings, DestinationCredentials) S3(string[] place)
    {
        var credentials = new DestinationCredentials
        {
            AccessKeyId = Variable("AWS_ACCESS_KEY_ID"),
            SecretAccessKey = Variable("AWS_SECRET_ACCESS_KEY"),
            Token = Variable("AWS_SESSION_TOKEN"),
        };
        var settings = new DestinationSettings
        {
            Kind = DestinationKind.S3,
            Bucket = place[0],
            Folder = place.ElementAtOrDefault(1),
            Region = Variable("AWS_REGION") ?? Variable("AWS_DEFAULT_REGION"),
            Endpoint = Variable("AWS_ENDPOINT_URL_S3") ?? Variable("AWS_ENDPOINT_URL"),
        };
        return place[0].AsSpan().ContainsAny(':', '@') || credentials is { AccessKeyId: null } or { SecretAccessKey: null }
            ? throw CommandException.BadInput("s3://BUCKET/PREFIX takes its keys from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.")
            : (settings, credentials);
    }

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
