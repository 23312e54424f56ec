using System.Security.Claims;
using Spate.Server.Accounts;
using Spate.Server.Concurrency;
using Spate.Server.Downloads;

namespace Spate.Server.Pages.Shell;

/// <summary>The person at one browser tab, for as long as their login holds.</summary>
internal sealed class Visitor(Sessions sessions, IDownloadService downloads)
{
    private Caller? _caller;

    /// <summary>A socket outlives its login, so every use asks again.</summary>
    public Caller Caller => _caller ?? throw new RefusedException(StatusCodes.Status401Unauthorized, "You have been signed out.");

    /// <summary>Raised when any of their downloads changes.</summary>
    public Signal Changed { get; } = new();

    /// <summary>Sets <see cref="Caller"/> at once, and completes when the login has ended.</summary>
    public async Task AttendAsync(ClaimsPrincipal user, CancellationToken cancellationToken)
    {
        _caller = Caller.From(user);
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        try
        {
            await await Task.WhenAny(RelayAsync(over.Token), sessions.WaitForEndAsync(user, over.Token));
        }
        finally
        {
            _caller = null;
            await over.CancelAsync();
        }
    }

    private async Task RelayAsync(CancellationToken cancellationToken)
    {
        await foreach (DownloadChange _ in downloads.WatchAsync(Caller, cancellationToken).ConfigureAwait(false))
        {
            Changed.Raise();
        }
    }
}
