using Spate.Server.Accounts;
using Spate.Server.Downloads;
using Spate.Server.Security;

namespace Spate.Server.Automation;

/// <summary>A search result or a feed's item to add.</summary>
internal sealed record Pick(string Ticket = "", string? Category = null, string? Destination = null, bool ChooseFiles = false)
{
    public AddRequest ToRequest(string link) =>
        new() { Source = link, Category = Category, Destination = Destination, ChooseFiles = ChooseFiles };
}

/// <summary>Stands in for a result's link, which often holds the indexer's key and so never leaves the server.</summary>
internal sealed class Tickets(Vault vault, IDownloadService downloads, TimeProvider time)
{
    public string Issue(Caller caller, string link) =>
        vault.Seal(caller.Id, new Ticket(link, time.GetUtcNow() + AutomationLimits.TicketLife));

    public Task<AddResult> AddAsync(Caller caller, Pick pick, CancellationToken cancellationToken = default) =>
        vault.TryOpen<Ticket>(caller.Id, pick.Ticket) is { } ticket && ticket.ExpiresAt > time.GetUtcNow()
            ? downloads.AddAsync(caller, pick.ToRequest(ticket.Link), cancellationToken)
            : throw RefusedException.Invalid("This result has expired. Search again.");

    private sealed record Ticket(string Link, DateTimeOffset ExpiresAt);
}
