using Spate.Metadata;

namespace Spate.Cli;

/// <summary>
/// Vector code and many generic types cannot be compiled ahead of time, and a hashing job is often over within a second. Making a
/// tiny torrent gets them compiled on a core that is idle anyway while the command line is read.
/// </summary>
internal static class Rehearsal
{
    private const int BytesThatFillTheLanes = 16 * 16384;

    public static void StartFor(string[] args)
    {
        if (args is ["create" or "verify", ..] && Environment.ProcessorCount > 1)
        {
            var options = new CreateOptions { Version = args.Contains("v2") ? TorrentVersion.V2 : TorrentVersion.V1 };
            _ = Task.Run(() => TorrentCreator.CreateAsync("rehearsal", new byte[BytesThatFillTheLanes], options));
        }
    }
}
