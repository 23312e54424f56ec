using System.Collections.Concurrent;
using Spate.Metadata;
using Spate.Server.Files;
using Spate.Server.Hosting;
using Spate.Server.Security;

namespace Spate.Server.Media;

/// <summary>
/// Gives ffmpeg a file to read: from the disk, or while it arrives, from a URL of this server that lasts as long as the run.
/// </summary>
internal sealed class MediaInputs(Links links, ContentResponder responder)
{
    public const string Route = "/ffmpeg/{ticket}";

    private readonly ConcurrentDictionary<string, (Content Content, MetainfoFile File)> _tickets = new();

    public async Task UseAsync(Content content, MetainfoFile file, Func<string, Task> run)
    {
        if (content.Locate(file) is { } location)
        {
            await run($"file:{location}");
            return;
        }

        string ticket = Secrets.New();
        _tickets[ticket] = (content, file);
        try
        {
            await run(new Uri(links.Local, $"ffmpeg/{ticket}").AbsoluteUri);
        }
        finally
        {
            _tickets.TryRemove(ticket, out _);
        }
    }

    public Task ServeAsync(HttpContext context, string ticket) => _tickets.TryGetValue(ticket, out var input)
        ? responder.SendFileAsync(context, input.Content, input.File, save: false)
        : throw RefusedException.NotFound("file");
}
