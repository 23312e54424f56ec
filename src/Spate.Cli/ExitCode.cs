namespace Spate.Cli;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failed = 1;
    public const int BadInput = 2;

    /// <summary>The code for an error that a user can meet; null for one that only a bug explains.</summary>
    public static int? For(Exception error) => error switch
    {
        CommandException known => known.Code,
        FormatException or ArgumentException or FileNotFoundException => BadInput,
        IOException or UnauthorizedAccessException or HttpRequestException or TimeoutException => Failed,
        _ => null,
    };
}
