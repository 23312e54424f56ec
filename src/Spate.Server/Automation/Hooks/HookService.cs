using System.Net;
using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Spate.Server.Accounts;
using Spate.Server.Data;
using Spate.Server.Security;

namespace Spate.Server.Automation.Hooks;

/// <summary>A member's webhooks, and an admin's commands.</summary>
internal sealed class HookService(Database database, Vault vault, WebhookSender sender, AddressPolicy addresses, TimeProvider time)
{
    private const string Unreadable = "(cannot be decrypted)";

    public async Task<IReadOnlyList<HookView>> ListAsync(Caller caller, HookKind kind, CancellationToken cancellationToken = default)
    {
        var views = new List<HookView>();
        await using SpateDb db = database.Open();
        foreach (HookRow hook in (await database.ListOwnAsync<HookRow>(caller, cancellationToken)).Where(hook => hook.Kind == kind))
        {
            views.Add(ViewOf(hook, await db.Set<DeliveryRow>().Where(row => row.HookId == hook.Id)
                .OrderByDescending(row => row.CompletedAt).Take(AutomationLimits.DeliveriesKept)
                .Select(row => new DeliveryView(
                    row.Id, row.DownloadId, row.Subject, row.CompletedAt, row.State, row.Attempts,
                    row.State == DeliveryState.Waiting ? row.DueAt : null, row.Result))
                .ToListAsync(cancellationToken)));
        }

        return views;
    }

    public async Task<HookView> AddAsync(Caller caller, WebhookRequest request, CancellationToken cancellationToken = default)
    {
        // Only a courtesy: what a name stands for is checked at every connection.
        Uri url = WebAddress.Parse(request.Url);
        if (IPAddress.TryParse(url.Host, out IPAddress? address) && !addresses.NetworkFor(caller).Allows(address))
        {
            throw RefusedException.Invalid($"{url.Host} is not an address that this server may call for you.");
        }

        var webhook = new Webhook(url, RandomNumberGenerator.GetBytes(32));
        HookView view =
            await AddAsync(caller, HookKind.Webhook, Labels.Clean(request.Name, "name") ?? url.Host, false, webhook, cancellationToken);
        return view with { Secret = $"whsec_{Convert.ToBase64String(webhook.Key)}" };
    }

    public Task<HookView> AddAsync(Caller caller, CommandRequest request, CancellationToken cancellationToken = default)
    {
        caller.RequireAdmin();
        Command command = Command.From(request);
        string name = Labels.Clean(request.Name, "name") ?? Path.GetFileName(command.Program);
        return AddAsync(caller, HookKind.Command, name, request.ForEveryone, command, cancellationToken);
    }

    public Task RemoveAsync(Caller caller, HookKind kind, Guid id, CancellationToken cancellationToken = default) =>
        database.DeleteAsync<HookRow>(
            kind == HookKind.Webhook ? "webhook" : "command",
            hook => hook.Id == id && hook.OwnerId == caller.Id && hook.Kind == kind,
            cancellationToken);

    /// <summary>Sends one event, with no retry.</summary>
    public async Task TestAsync(Caller caller, Guid id, CancellationToken cancellationToken = default)
    {
        HookRow hook = await database.GetOwnAsync<HookRow>(caller, id, "webhook", cancellationToken);
        Webhook webhook = hook.Kind == HookKind.Webhook
            ? vault.Open<Webhook>(caller.Id, hook.SealedTarget)
            : throw RefusedException.NotFound("webhook");
        await sender.SendAsync(caller, webhook, Guid.NewGuid(), new HookEvent("test", time.GetUtcNow(), null).ToJson(), cancellationToken);
    }

    private async Task<HookView> AddAsync<T>(
        Caller caller, HookKind kind, string name, bool forEveryone, T target, CancellationToken cancellationToken)
    {
        var hook = new HookRow(Guid.CreateVersion7(), caller.Id, kind, name, forEveryone, vault.Seal(caller.Id, target));
        await database.AddOwnAsync(hook, AutomationLimits.HooksPerMember, "webhooks and commands", cancellationToken);
        return ViewOf(hook, []);
    }

    private HookView ViewOf(HookRow hook, List<DeliveryView> deliveries)
    {
        Command? command = hook.Kind == HookKind.Command ? vault.TryOpen<Command>(hook.OwnerId, hook.SealedTarget) : null;
        string? target = hook.Kind == HookKind.Command
            ? command?.Program
            : vault.TryOpen<Webhook>(hook.OwnerId, hook.SealedTarget)?.Url.Host;
        return new HookView(hook.Id, hook.Name, target ?? Unreadable, hook.ForEveryone, deliveries) { Arguments = command?.Arguments };
    }
}
