namespace Spate.Server.Accounts;

/// <summary>An account.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Name">The name to sign in with.</param>
/// <param name="IsAdmin">Whether it manages members and settings.</param>
/// <param name="Quota">The most bytes that its downloads may take; null for no limit.</param>
/// <param name="UsedBytes">What counts against the quota.</param>
/// <param name="CreatedAt">When it was made.</param>
public sealed record MemberView(Guid Id, string Name, bool IsAdmin, long? Quota, long UsedBytes, DateTimeOffset CreatedAt);

/// <summary>An API token.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Name">What it is for.</param>
/// <param name="CreatedAt">When it was made.</param>
/// <param name="Token">The secret, only in the answer that creates it.</param>
internal sealed record TokenView(Guid Id, string? Name, DateTimeOffset CreatedAt, string? Token);

/// <summary>An invitation that has not been used.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Note">Whom it is for.</param>
/// <param name="IsAdmin">Whether it makes an admin.</param>
/// <param name="Quota">The quota that it gives.</param>
/// <param name="ExpiresAt">When it stops working.</param>
/// <param name="Token">The secret, only in the answer that creates it.</param>
internal sealed record InviteView(Guid Id, string? Note, bool IsAdmin, long? Quota, DateTimeOffset ExpiresAt, string? Token)
{
    /// <summary>The page to send the guest to, relative to the app's root.</summary>
    public string? Path => Token is null ? null : $"invite?token={Token}";
}
