namespace Spate.Server.Hosting;

/// <summary>Downloads appear by id: their names are their owners' business, and other people's text.</summary>
internal static partial class Log
{
    [LoggerMessage(LogLevel.Error, "A request failed")]
    public static partial void RequestFailed(this ILogger logger, Exception error);

    [LoggerMessage(LogLevel.Debug, "A response was cut short")]
    public static partial void ResponseCut(this ILogger logger, Exception error);

    [LoggerMessage(LogLevel.Warning, "The settings stay as they were. {Reason}")]
    public static partial void SettingsKept(this ILogger logger, string reason);

    [LoggerMessage(LogLevel.Warning, "Failed login from {Address}")]
    public static partial void LoginFailed(this ILogger logger, string address);

    [LoggerMessage(LogLevel.Warning, "SPATE_ADMIN_PASSWORD is shorter than {Length} characters; change the password")]
    public static partial void WeakAdminPassword(this ILogger logger, int length);

    [LoggerMessage(LogLevel.Information, "Download {Id} is done")]
    public static partial void DownloadDone(this ILogger logger, Guid id);

    [LoggerMessage(LogLevel.Warning, "Download {Id} stopped")]
    public static partial void DownloadStopped(this ILogger logger, Guid id, Exception error);

    [LoggerMessage(LogLevel.Warning, "Could not {Action}")]
    public static partial void CouldNot(this ILogger logger, string action, Exception error);

    /// <summary>Runs background work whose failure must not end the loop around it.</summary>
    public static async Task TryAsync(this ILogger logger, string action, Func<Task> work, CancellationToken stop)
    {
        try
        {
            await work();
        }
        catch (Exception error) when (!stop.IsCancellationRequested)
        {
            logger.CouldNot(action, error);
        }
    }
}
