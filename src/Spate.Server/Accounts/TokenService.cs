using Microsoft.EntityFrameworkCore;
using Spate.Server.Data;
using Spate.Server.Security;

namespace Spate.Server.Accounts;

/// <summary>API tokens. Only their hashes are kept.</summary>
internal sealed class TokenService(Database database, Sessions sessions, TimeProvider time)
{
    public async Task<TokenView> CreateAsync(Caller caller, string? name, CancellationToken cancellationToken = default)
    {
        string secret = $"spate_{Secrets.New()}";
        var token = new ApiToken
        {
            OwnerId = caller.Id,
            Name = Labels.Clean(name, "name"),
            Hash = Secrets.Hash(secret),
            CreatedAt = time.GetUtcNow(),
        };
        await database.WriteAsync(async db =>
        {
            // A script that signs in on every run would otherwise use up the allowance.
            IQueryable<ApiToken> own = db.Set<ApiToken>().Where(other => other.OwnerId == caller.Id);
            if (await own.CountAsync(cancellationToken) >= ServerLimits.TokensPerMember)
            {
                IQueryable<ApiToken> unnamed = own.Where(other => other.Name == null).OrderBy(other => other.CreatedAt);
                db.Remove(await unnamed.FirstOrDefaultAsync(cancellationToken)
                    ?? throw RefusedException.Conflict($"You have {ServerLimits.TokensPerMember} tokens. Revoke one first."));
            }

            db.Add(token);
        }, cancellationToken);
        return new TokenView(token.Id, token.Name, token.CreatedAt, secret);
    }

    public async Task<IReadOnlyList<TokenView>> ListAsync(Caller caller, CancellationToken cancellationToken = default)
    {
        await using SpateDb db = database.Open();
        return await db.Set<ApiToken>().Where(token => token.OwnerId == caller.Id).OrderByDescending(token => token.CreatedAt)
            .Select(token => new TokenView(token.Id, token.Name, token.CreatedAt, null)).ToListAsync(cancellationToken);
    }

    public async Task RevokeAsync(Caller caller, Guid id, CancellationToken cancellationToken = default)
    {
        await database.DeleteAsync<ApiToken>("token", token => token.Id == id && token.OwnerId == caller.Id, cancellationToken);
        sessions.Interrupt(caller.Id);
    }

    /// <summary>The token with its owner, or null.</summary>
    public async Task<ApiToken?> FindAsync(string secret, CancellationToken cancellationToken = default)
    {
        string hash = Secrets.Hash(secret);
        await using SpateDb db = database.Open();
        return await db.Set<ApiToken>().AsNoTracking().Include(token => token.Owner)
            .SingleOrDefaultAsync(token => token.Hash == hash, cancellationToken);
    }
}
